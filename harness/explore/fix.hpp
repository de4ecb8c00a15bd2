// Finds the memory orders that a failure is due to, by running with stronger ones.
#pragma once

#include <linpoint/run.hpp>

#include "harness/explore/runner.hpp"
#include "harness/trace/weak_story.hpp"

namespace linpoint::detail {

/// Changes under which neither this failure nor a like one was found again, and of which none can
/// be left out or made weaker. Nothing if no orders help, and `OrderFix::unnamed()` if some do but
/// could not be narrowed down. The more schedules it took to find the failure, the more it takes to
/// confirm the fix. If `interleaving` is given, the search ends at a failure that needs no weak
/// memory, and leaves it there.
std::optional<OrderFix> find_fix(Runner& runner, const Counterexample& found,
                                 std::uint64_t schedules_to_find,
                                 std::optional<Counterexample>* interleaving);

}  // namespace linpoint::detail
