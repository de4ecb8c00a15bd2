// The child's side of explore and replay.
#pragma once

#include "harness/explore/explorer.hpp"
#include "harness/explore/saved.hpp"

namespace linpoint::detail {

/// Replays `saved` if that is given and still fits. Otherwise explores `scenario`, or if that is
/// null, scenarios of its own. Returns a JSON object for the parent:
///   "history"    a failure in format version 1, as a string; absent if there is none
///   "coverage"   what was tried, as a phrase that follows the number; absent for a saved schedule
///   "schedules"  how many, and "operations" in them, leaving out those of shrinking
///   "incomplete" true if an exhaustive strategy finished no scenario
///   "reached"    for a pass, the sites that ran
///   "warnings"   a list
///   "unseen"     the operations in which no access was ever seen, as a phrase; or empty
///   "misfit"     true if `saved` no longer fits the code
std::string explore_in_child(Runner& runner, const RunOptions& options, const SavedTrial* saved,
                             const Scenario* scenario);

/// The members of that object that say how much was searched.
Members search_summary(Runner& runner, const Explorer& explorer);

}  // namespace linpoint::detail
