// Turns a counterexample into a history whose meta has all that a report or a replay needs.
#pragma once

#include <string>

#include "harness/explore/saved.hpp"

namespace linpoint::detail {

/// Finds the failure's cause, and runs it once more with a tracer. Returns the history in format
/// version 1, or nothing if it did not fail this time. With `may_replace`, a simpler failure that
/// comes up meanwhile is told instead.
std::string document(Runner& runner, const Counterexample& found, std::uint64_t schedules_to_find,
                     const std::vector<std::string>& suppressions = {}, bool may_replace = false);

/// Runs a saved trial. Nothing unless it fails, and for a subject, takes the same steps as it did.
std::optional<Counterexample> fails_as_saved(Runner& runner, const SavedTrial& saved);

/// The same for code that has changed: follows the trial's outline, or else its choices.
std::optional<Counterexample> fails_when_followed(Runner& runner, const SavedTrial& saved);

}  // namespace linpoint::detail
