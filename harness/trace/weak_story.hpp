// The words for what the memory model finds: stale reads, races, and the orders that mend them.
// The functions that take a run also mark the events that they speak of.
#pragma once

#include "harness/trace/order_sites.hpp"
#include "harness/trace/story.hpp"

namespace linpoint::detail {

struct OrderFix {
  OrderChanges changes;
  std::uint64_t schedules;  // That ran with the changes, and did not fail.
};

/// A sentence for each access that did what no interleaving would.
std::vector<std::string> tell_anomalies(TracedRun& run);
Explanation tell_race(TracedRun& run, const Race& race);
/// The "cause" for a failure's meta.
Value tell_fix(TracedRun& run, const OrderFix& fix);
/// The same for a failure that needs orders weaker than the source has.
Value tell_weakening(TracedRun& run, const OrderChanges& weakened);

/// What a pass should warn of: harmless races, and ordering that had to be assumed.
std::vector<std::string> memory_model_warnings(const Execution& execution);

}  // namespace linpoint::detail
