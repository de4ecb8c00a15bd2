// The child's side of explore, run and replay.
#pragma once

#include "harness/explore/answer.hpp"
#include "harness/explore/explorer.hpp"
#include "harness/explore/saved.hpp"

namespace linpoint::detail {

/// Replays `saved` if that is given and still leads to a failure. Otherwise explores `scenario`, or
/// generated scenarios if that is null.
SearchAnswer explore_in_child(Runner& runner, const RunOptions& options, const SavedTrial* saved,
                              const Scenario* scenario);

/// An answer that says how much was searched, and whether a limit of ours ended that.
SearchAnswer search_summary(Runner& runner, const Explorer& explorer);

}  // namespace linpoint::detail
