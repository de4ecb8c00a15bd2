// The priority queue monitor.
//
// A take or peek is legal exactly if it has a slot outside the cores (see lifetimes.hpp) of all
// values with higher priority. So the monitor goes through the values from the highest priority
// down. It gives each value's operations free slots, then strikes the value's core from the set of
// free slots. Each slot is struck at most once, so the cost is O(n log n), with a logarithm to base
// 64.
#include "checker/base/index_set.hpp"
#include "checker/models/container/monitor.hpp"

namespace linpoint::detail {

Placement place_by_priority(const Lifetimes& lives) {
  const Timeline& timeline = lives.timeline;
  IndexSet free(timeline.size() + 1, true);
  // Within a slot, values leave first, from the highest down; then they arrive, from the lowest up.
  Placement result;
  result.placed.reserve(2 * lives.values.size() + lives.peeks.size());
  BigVector<PlacedOperation> arriving;
  arriving.reserve(lives.values.size() + lives.peeks.size());
  BigVector<PlacedOperation> peeks;

  for (Index v = lives.size(); v-- > 0;) {
    const Lifetime& life = lives.values[v];
    const auto no_slot_in = [&](Index from, Index to) {
      Indices suspects = lives.covering(from, to, v + 1);
      suspects.push_back(life.add);
      return Placement{{}, std::move(suspects)};
    };
    const Index leaves = free.next(life.take_first);
    if (leaves > life.take_last) return no_slot_in(life.take_first, life.take_last);

    // Widening the core to reach a peek only adds slots that are struck already.
    Index arrives = std::min(life.add_last, leaves);
    const Index latest_arrival = arrives;
    peeks.clear();
    for (const Index p : lives.peeks_of(v)) {
      const Index from = std::max(p, life.add);
      Index slot = free.next(std::max(from, latest_arrival));
      if (slot > timeline.last[p]) slot = free.previous(timeline.last[p]);
      if (slot == kNone || slot < from) return no_slot_in(from, timeline.last[p]);
      arrives = std::min(arrives, slot);
      peeks.push_back({slot, p, v});
    }

    const PlacedOperation add{arrives, life.add, v};
    if (arrives == leaves) result.placed.push_back(add);
    for (const PlacedOperation& peek : peeks)
      (peek.slot == leaves ? result.placed : arriving).push_back(peek);
    if (arrives != leaves) arriving.push_back(add);
    result.placed.push_back({leaves, life.take, v});
    for (Index slot = arrives; (slot = free.next(slot + 1)) < leaves;) free.erase(slot);
  }
  result.placed.insert(result.placed.end(), arriving.rbegin(), arriving.rend());
  return result;
}

}  // namespace linpoint::detail
