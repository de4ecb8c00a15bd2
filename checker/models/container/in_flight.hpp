// Counts the work of other threads that overlaps a call, in O(log n) time for each call.
#pragma once

#include <vector>

#include "checker/history/timeline.hpp"

namespace linpoint::detail {

class InFlight {
 public:
  /// `weights` says, by id, how much each call counts.
  InFlight(const BoundHistory& history, Indices weights);

  /// The total weight of the other threads' calls that overlap a completed call. A call without a
  /// thread counts as on a thread of its own.
  std::int64_t during(Index id) const;

 private:
  struct Event {
    Index group;  // A thread, or kNone for all threads together.
    std::int64_t stamp;
    std::int64_t total;  // The weight of this event and of all that are sorted before it.
  };

  static void accumulate(std::vector<Event>& events);
  std::int64_t overlapping(Index group, const Op& op) const;

  const BoundHistory& history_;
  Indices weights_;
  std::vector<Event> invokes_;
  std::vector<Event> responses_;  // Those of pending calls are at the end of time.
};

}  // namespace linpoint::detail
