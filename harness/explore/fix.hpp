// Finds the memory orders that a failure is due to, by running with stronger ones.
#pragma once

#include <linpoint/run.hpp>

#include "harness/explore/runner.hpp"
#include "harness/trace/weak_story.hpp"

namespace linpoint::detail {

/// Finds stronger memory orders under which neither this failure nor a similar one turns up again.
/// The set is minimal: no change can be left out or made weaker. Returns nothing if no orders help,
/// and `OrderFix::unnamed()` if some do but the set could not be narrowed down.
///
/// The larger `schedules_to_find` is, the more schedules are run to confirm the fix. If
/// `interleaving` is not null and a failure turns up that needs no weak memory, the search stores
/// that failure there, and ends.
std::optional<OrderFix> find_fix(Runner& runner, const Counterexample& found,
                                 std::uint64_t schedules_to_find,
                                 std::optional<Counterexample>* interleaving);

}  // namespace linpoint::detail
