// What the subject asks of the kernel. The functions that take a `SystemCall` return as the kernel
// does: a result, or minus an error number.
#pragma once

#include <optional>

#include "harness/execution/dispatch.hpp"
#include "harness/hooks/hook.hpp"

namespace linpoint::detail {

/// For `handle_system_calls`.
long on_caught_system_call(Run& run, const SystemCall& call);

/// Each of these takes the calls of one kind, and returns nothing for any other.
std::optional<long> futex_call(const Interception& call, const SystemCall& request);
std::optional<long> descriptor_call(const Interception& call, const SystemCall& request);
std::optional<long> signal_call(const Interception& call, const SystemCall& request);

/// The id by which the kernel knows a logical thread.
pid_t kernel_id_of_self();

void fill_randomly(Run& run, void* out, std::size_t size);

/// Ends the run, as the process exits. It returns if that has started no thread.
void end_process(Run& run, int status);

}  // namespace linpoint::detail
