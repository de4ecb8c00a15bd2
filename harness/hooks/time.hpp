// The subject's clocks, which all follow the run's `Clock`.
#pragma once

#include <ctime>

#include "harness/hooks/hook.hpp"

namespace linpoint::detail {

// Special values of a deadline.
inline constexpr std::int64_t kNoWait = -1;       // For a try.
inline constexpr std::int64_t kBadDeadline = -2;  // A call that would have to wait gives EINVAL.

/// The run's time at which `clock` shows `time`. Null means never.
std::int64_t deadline_at(Run& run, clockid_t clock, const timespec* time);
/// The run's time after a duration. Null means never.
std::int64_t deadline_after(Run& run, const timespec* duration);
timespec as_timespec(std::int64_t nanoseconds);

/// These return 0 or an error number.
int read_clock(const Interception& call, clockid_t clock, timespec* out);
int sleep_until(const Interception& call, std::int64_t deadline);

std::int64_t read_cycle_counter(const Interception& call);

}  // namespace linpoint::detail
