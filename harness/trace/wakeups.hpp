// Tells why a thread was left asleep: the signal that came too early, woke another, or never came.
#pragma once

#include "harness/trace/story.hpp"

namespace linpoint::detail {

/// Sentences on an operation that waits for good though it should not. Marks the events in them.
/// `supplier` is the last operation to provide what it waits for, or kNone.
std::vector<std::string> tell_lost_wakeup(TracedRun& run, Index sleeper, Index supplier);

}  // namespace linpoint::detail
