// Finds the variable that holds an address.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "harness/debuginfo/stack_frame.hpp"
#include "harness/debuginfo/types.hpp"

namespace linpoint::detail::debuginfo {

struct Variable {
  std::string name;  // Without its scope. A path, if the compiler has split the variable.
  const Type* type;  // Never null.
  std::uintptr_t address;
};

std::optional<Variable> static_variable_at(std::uintptr_t address);

/// Among the variables of the thread whose `__builtin_thread_pointer()` is given.
std::optional<Variable> thread_variable_at(std::uintptr_t address, std::uintptr_t thread_pointer);

/// Among the variables in scope in `frame`, and in the calls inlined there. The frame need not
/// exist any more.
std::optional<Variable> stack_variable_at(std::uintptr_t address, const StackFrame& frame);

}  // namespace linpoint::detail::debuginfo
