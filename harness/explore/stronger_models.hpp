// Looks for the simplest cause of a failure. It is blamed on weak memory only if a search under the
// stronger memory models finds no failure.
#pragma once

#include "harness/explore/runner.hpp"

namespace linpoint::detail {

/// The same schedule under other rules, without the stale reads that those forbid. Nothing if it
/// then passes.
std::optional<Counterexample> again_with(Runner& runner, Counterexample found, const Rules& rules);

/// A shrunk failure under the strongest memory model in which one was found. It may be a different
/// bug from `found`, which would otherwise hide it. `options` are the search's, with the time and
/// the schedules that are left. `scenario` is the one that the search was confined to, or null.
Counterexample simplest_failure(Runner& runner, const Counterexample& found,
                                const RunOptions& options, const Scenario* scenario);

/// The same failure, shrunk.
Counterexample shrunk(Runner& runner, const Counterexample& found);

/// The strongest model under which this schedule fails.
Consistency needs_of(Runner& runner, const Counterexample& found);

}  // namespace linpoint::detail
