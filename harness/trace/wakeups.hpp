// Tells why a thread was left asleep: the signal that came too early, woke another, or never came.
#pragma once

#include "harness/trace/story.hpp"

namespace linpoint::detail {

/// Sentences that explain why the operation `sleeper` waits for ever though it should not. Also
/// marks the events that they mention. `provider` is the last operation that provided what it waits
/// for, or kNone.
std::vector<std::string> tell_lost_wakeup(TracedRun& run, Index sleeper, Index provider);

}  // namespace linpoint::detail
