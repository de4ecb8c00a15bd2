// What we know of the subject's descriptors: which can block, who is at their other end, and the
// timers behind them.
#pragma once

#include <sys/stat.h>

#include <optional>

#include "harness/execution/dispatch.hpp"
#include "harness/execution/run.hpp"

namespace linpoint::detail {

bool can_block(const struct stat& status);
/// Whether something other than a thread of this process may make it ready.
bool has_end_outside(int descriptor);

/// Takes the calls that make a descriptor, and returns nothing for any other.
std::optional<long> channel_call(Run& run, const SystemCall& request);
long close_channel(const SystemCall& request);

/// For timerfd_settime.
long set_timer(Run& run, const SystemCall& request);
/// Makes the timers that are due readable, and returns when the next one is.
std::int64_t fire_timers(Run& run);

}  // namespace linpoint::detail
