// A trial in a saved failure's meta, under "scenario" and "schedule".
// docs/internals/saved-failures.md has the format.
#pragma once

#include "harness/explore/runner.hpp"
#include "harness/strategies/follower.hpp"

namespace linpoint::detail {

struct SavedTrial {
  Trial trial;
  std::string fingerprint;  // Of the steps taken, to tell whether the schedule still fits.
  /// How many schedules it took to find. A replay needs this to confirm a fix as thoroughly as the
  /// first search did.
  std::uint64_t found_after = 0;
  OrderChanges weakened = {};
  std::vector<std::string> suppressions = {};  // The rules that were in force.
  Outline outline = {};
  /// For a data race, which does not stop a run: the access that completed it.
  struct Stop {
    int thread;
    std::uint32_t step;
    bool frees;  // It is a free that follows that step.
  };
  std::optional<Stop> race = {};
};

Value with_trial(Value meta, const Definition& subject, const SavedTrial& saved);

/// Throws `Error` if the meta is ill-formed, or asks what the subject does not allow.
SavedTrial trial_in(Value meta, const Definition& subject);
/// The same for a file, which its errors name.
SavedTrial trial_of(const HistoryData& history, const Definition& subject);

}  // namespace linpoint::detail
