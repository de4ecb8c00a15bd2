// Finds the call on the running stack that an address belongs to.
#pragma once

#include <cstdint>
#include <vector>

#include "harness/platform/platform.hpp"

namespace linpoint::detail::debuginfo {

/// The registers from which debug information locates a function's variables.
struct StackFrame {
  const void* return_address = nullptr;  // In the function, from the call that it is making.
  std::uintptr_t stack_pointer = 0;      // The frame's lowest address.
  std::uintptr_t end = 0;                // DWARF's canonical frame address.
  /// The registers that a call preserves, less `stack_pointer`. One that points elsewhere is cut
  /// short, and locates no variable anyway.
  std::array<std::uint32_t, platform::kPreservedRegisters.size()> registers = {};

  bool holds(std::uintptr_t address) const { return stack_pointer <= address && address < end; }
  /// By DWARF's number. 0 for a register that is not kept.
  std::uintptr_t value_of(int number) const;
};

/// The caller's frame, or that of one of its callers, which holds `address`; otherwise an empty
/// one. It unwinds, which takes microseconds, unless the address is far from the stack.
StackFrame frame_holding(std::uintptr_t address);
/// The innermost frames of the running stack.
std::vector<StackFrame> all_frames();

}  // namespace linpoint::detail::debuginfo
