// The machine's clock, cores and memory.
#pragma once

#include <cstddef>
#include <functional>

namespace linpoint::detail {

/// Seconds on a monotonic clock.
double now();
/// The cores that this process may run on.
unsigned core_count();
/// Bytes that this process can expect to get, within its control group and its rlimit.
std::size_t available_memory();

/// Calls `task(i)` for each i below `tasks`, on up to `jobs` threads. Rethrows a task's exception.
void parallel_for(std::size_t tasks, unsigned jobs, const std::function<void(std::size_t)>& task);

}  // namespace linpoint::detail
