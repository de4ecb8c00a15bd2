// Turns a counterexample into a history whose meta has all that a report or a replay needs.
#pragma once

#include <string>

#include "harness/explore/saved.hpp"

namespace linpoint::detail {

/// Finds the failure's cause, and runs it once more with a tracer. Returns the history in format
/// version 1, or an empty string if that run did not fail. If `may_replace` is true and a simpler
/// failure turns up on the way, the history is that of the simpler one.
std::string document(Runner& runner, const Counterexample& found, std::uint64_t schedules_to_find,
                     const std::vector<std::string>& suppressions = {}, bool may_replace = false);

/// Runs a saved trial. Returns nothing if it passes, or if a subject no longer takes the steps that
/// it took when the trial was saved.
std::optional<Counterexample> fails_as_saved(Runner& runner, const SavedTrial& saved);

/// Runs a saved trial on code that has changed. It follows the trial's outline (see
/// strategies/follower.hpp), and if that does not fail, its choices.
std::optional<Counterexample> fails_when_followed(Runner& runner, const SavedTrial& saved);

}  // namespace linpoint::detail
