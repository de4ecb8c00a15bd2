// Tries many things in the course of one long run, without repeating its start for each.
//
// At a switch point the process is copied, threads and all. The copy, a *foray*, holds the thread
// that stands there, goes on for a short while, and ends. The run then goes on as if nothing had
// happened. So a window that opens after a second costs a try a few milliseconds, not a second.
//
// A foray must leave no mark, so it ends before any call that reaches outside the process. And it
// is never believed: all that it hands back is a schedule, which is then run from the start.
#pragma once

#include "harness/explore/runner.hpp"
#include "harness/strategies/holder.hpp"

namespace linpoint::detail {

struct ForayBudget {
  std::uint32_t forays;  // About so many, spread over the run.
  std::uint64_t most_schedules;
  double deadline;
};

/// Whether the runner's program can be copied safely.
bool may_make_forays(const Runner& runner);

/// Makes one run with forays, all of which count as schedules. Returns a schedule that seemed to
/// fail, if there was one. The feedback learns nothing from them.
std::optional<Schedule> make_forays(Runner& runner, Trial trial, Feedback& feedback,
                                    HolderOptions options, const ForayBudget& budget);

}  // namespace linpoint::detail
