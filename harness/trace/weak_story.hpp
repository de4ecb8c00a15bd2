// The words for what the memory model finds: stale reads, races, and the orders that mend them.
// The functions that take a run also mark the events that they speak of.
#pragma once

#include "harness/trace/order_sites.hpp"
#include "harness/trace/story.hpp"

namespace linpoint::detail {

struct OrderFix {
  OrderChanges changes;
  /// Further changes, for other failures that came up once this one was gone.
  OrderChanges for_others;
  std::uint64_t schedules = 0;  // That ran with the changes, and did not fail.
  /// A failure came up that remains even with every order seq_cst.
  bool leaves_a_failure = false;

  /// Stronger orders remove the failure, but no small set of them was found in time.
  static OrderFix unnamed() { return {}; }
  bool is_unnamed() const { return changes.empty(); }
};

inline constexpr const char* kNoOrdersHelp =
    "No stronger orders for the atomics that are there were found to remove this. It may need a "
    "fence, a lock, or an atomic in place of a plain variable.";

/// A sentence for each access that did what no interleaving would.
std::vector<std::string> tell_anomalies(TracedRun& run);
Explanation tell_race(TracedRun& run, const Race& race);
/// The "cause" for a failure's meta.
Value tell_fix(TracedRun& run, const OrderFix& fix);
/// The "cause" where no interleaving shows the failure, and yet no orders were found to mend it.
Value tell_no_fix(const TracedRun& run, Consistency needs);
/// The "cause" for a failure that needs orders weaker than the source has.
Value tell_weakening(TracedRun& run, const OrderChanges& weakened);

/// A phrase for a race between two stacks that is not the user's fault; otherwise empty.
std::string tell_race_in_library(const CallStack& first, const CallStack& second);

/// A warning for each kind of ordering that had to be assumed.
std::vector<std::string> tell_assumed_ordering(const Run& run);

/// Where a failure can happen, in a sentence.
std::string tell_needs(Consistency needs, const Schedule& schedule);

}  // namespace linpoint::detail
