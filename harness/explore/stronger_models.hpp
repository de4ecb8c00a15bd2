// Blames the simplest cause: a failure is told as weak memory only if the stronger models show
// none.
#pragma once

#include "harness/explore/runner.hpp"

namespace linpoint::detail {

/// The same schedule under other rules, without the stale reads that those forbid. Nothing if it
/// then passes.
std::optional<Counterexample> again_with(Runner& runner, Counterexample found, const Rules& rules);

/// A shrunk failure under the strongest model in which one was found. It may be another bug than
/// `found`, which would otherwise stay hidden behind it. `options` are the search's, but with the
/// time and the schedules that it has left. `scenario` is null unless it was confined to one.
Counterexample simplest_failure(Runner& runner, const Counterexample& found,
                                const RunOptions& options, const Scenario* scenario);

/// The same failure, shrunk.
Counterexample shrunk(Runner& runner, const Counterexample& found);

/// The strongest model under which this schedule fails.
Consistency needs_of(Runner& runner, const Counterexample& found);

}  // namespace linpoint::detail
