// Tries many holds in the course of one long run, without repeating the run's start for each.
//
// At a switch point the process is copied, with all its threads. The copy, which we call a *foray*,
// holds the running thread, lets the others go on for a short while, and ends. The original run
// then goes on as if nothing had happened. So a try at a race that comes a second into the program
// costs a few milliseconds, and not a second.
//
// A foray must have no effect outside its process, so it ends before any call that would have one.
// A failure in a foray is not reported directly: the foray only hands back its schedule, which is
// then run from the start.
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

/// Makes one run with forays, each of which counts as a schedule. Returns a schedule that seemed to
/// fail, if there was one. The forays add nothing to `feedback`.
std::optional<Schedule> make_forays(Runner& runner, Trial trial, Feedback& feedback,
                                    HolderOptions options, const ForayBudget& budget);

}  // namespace linpoint::detail
