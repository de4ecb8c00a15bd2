// The monitor for containers in which no value is added twice.
//
// The placement algorithms for a queue, a stack and a priority queue give each operation a slot.
// They cannot handle a capacity, pending takes, or ties within a thread. So we first check without
// those constraints: no capacity, no ties, and pending takes that may remove any number of values.
// A violation found then is a violation with the constraints too. Next we guess which value each
// pending take removed. If that gives an order which also respects the ties, and the capacity is
// too large to matter, the history passes. Any other history goes to the solver.
//
// Counts and the links between a batch's steps are left out of the first check in the same way. A
// deque has no placement algorithm: it is first checked as a bag, and then by the solver.
#include <numeric>

#include "checker/models/container/monitor.hpp"
#include "checker/models/container/step_links.hpp"

namespace linpoint::detail {
namespace {

/// For each empty result, the first of its slots at which the container can be empty: one that lies
/// in no value's core (see lifetimes.hpp). kNone if it has no such slot.
Indices slots_for_empties(const Lifetimes& lives) {
  if (lives.empties.empty()) return {};
  const Timeline& timeline = lives.timeline;
  Indices reach(timeline.size() + 2, 0);  // The first slot past the cores that start at each.
  for (const Lifetime& life : lives.values) {
    reach[life.add_last + 1] = std::max(reach[life.add_last + 1], life.take_first);
  }
  Indices slots;
  Index slot = 0;
  Index covered_until = reach[0];
  for (const Index p : lives.empties) {
    while (slot < p || slot < covered_until) covered_until = std::max(covered_until, reach[++slot]);
    slots.push_back(slot <= timeline.last[p] ? slot : kNone);
  }
  return slots;
}

/// Turns a placement into a linearization. It sorts the operations by slot, and then makes room for
/// the empty results: all the operations of a value move to before the first empty result by which
/// the value can have left. The order stays legal, because a legal order of all values is legal for
/// any subset of them.
Indices order_of(const Lifetimes& lives, BigVector<PlacedOperation> placed,
                 const Indices& empty_slots) {
  for (const Index p : lives.spurious) placed.push_back({p, p, kNone});
  const Index end = lives.timeline.size();
  Indices order = counting_sort(iota(count(placed)), end, [&](Index i) { return placed[i].slot; });
  if (!empty_slots.empty()) {
    Indices empties_before(end + 2, 0);
    for (const Index slot : empty_slots) ++empties_before[slot + 1];
    std::partial_sum(empties_before.begin(), empties_before.end(), empties_before.begin());
    for (Index e = 0; e < empty_slots.size(); ++e) order.push_back(count(placed) + e);
    order = counting_sort(order, count(empty_slots), [&](Index i) {
      if (i >= placed.size()) return i - count(placed);
      return empties_before[placed[i].value == kNone ? placed[i].slot
                                                     : lives.values[placed[i].value].take_first];
    });
  }
  for (Index& i : order)
    i = i < placed.size() ? placed[i].position : lives.empties[i - placed.size()];
  std::erase(order, kNone);
  return order;
}

/// In a bag no value is in another's way, so each operation can have its first slot.
Placement place_in_bag(const Lifetimes& lives, bool wants_order) {
  Placement placement;
  for (Index v = 0; wants_order && v < lives.size(); ++v) {
    const Lifetime& life = lives.values[v];
    placement.placed.push_back({life.add, life.add, v});
    placement.placed.push_back({life.take_first, life.take, v});
  }
  return placement;
}

Placement place(const ContainerModel& model, const Lifetimes& lives, bool wants_order) {
  if (model.discipline == Discipline::bag || model.discipline == Discipline::deque)
    return place_in_bag(lives, wants_order);
  if (model.discipline == Discipline::lifo) return place_lifo(lives, wants_order);
  if (model.discipline == Discipline::priority) return place_by_priority(lives);
  if (!model.per_producer) return place_fifo(lives, iota(lives.size()), wants_order);
  std::vector<Indices> lines(model.lines(lives.timeline));
  for (Index v = 0; v < lives.size(); ++v)
    lines[model.line_of(lives.timeline, lives.values[v].add)].push_back(v);
  Placement all;
  for (const Indices& line : lines) {
    Placement own = place_fifo(lives, line, wants_order);
    if (own.suspects) return own;
    all.placed.insert(all.placed.end(), own.placed.begin(), own.placed.end());
  }
  return all;
}

TimelineDecision decide_plainly(const ContainerModel& model, const Lifetimes& lives,
                                bool wants_order) {
  Placement placement = place(model, lives, wants_order);
  if (placement.suspects) return TimelineDecision::violation(std::move(*placement.suspects));
  const Indices slots = slots_for_empties(lives);
  for (std::size_t e = 0; e < slots.size(); ++e) {
    if (slots[e] != kNone) continue;
    const Index empty = lives.empties[e];
    Indices suspects = lives.covering(empty, lives.timeline.last[empty], 0);
    suspects.push_back(empty);
    return TimelineDecision::violation(std::move(suspects));
  }
  return TimelineDecision::pass(wants_order ? order_of(lives, std::move(placement.placed), slots)
                                            : Indices());
}

}  // namespace

std::optional<TimelineDecision> ContainerModel::monitor(const Timeline& timeline,
                                                        const Budget& budget) const {
  std::optional<Lifetimes> lives = Lifetimes::of(*this, timeline);
  if (!lives) return std::nullopt;
  if (lives->impossible != kNone) return TimelineDecision::violation({lives->impossible});

  Indices untaken;
  for (Index v = 0; !lives->pending_takes.empty() && v < lives->size(); ++v) {
    if (lives->values[v].take == kNone) untaken.push_back(v);
  }
  const StepLinks links(*this, timeline);
  const bool needs_solver = !lives->counts.empty() || capacity.value_or(kNone) < lives->size() ||
                            discipline == Discipline::deque;
  const bool wants_order = !needs_solver && (budget.wants_order || timeline.tied() || links.any());

  TimelineDecision decision;
  if (untaken.empty()) {
    decision = decide_plainly(*this, *lives, wants_order);
    if (decision.verdict == Verdict::violation) return decision;
  } else {
    Lifetimes variant = *lives;
    let_all_leave(variant, untaken);
    decision = decide_plainly(*this, variant, false);
    if (decision.verdict == Verdict::violation) return decision;
    if (auto proof = assign_pending_takes(*this, variant, untaken))
      return TimelineDecision::violation(std::move(*proof));
    decision = decide_plainly(*this, variant, wants_order);
  }
  if (decision.verdict == Verdict::linearizable && !needs_solver &&
      timeline.respects_ties(decision.order) && links.respected_by(decision.order)) {
    return decision;
  }
  return solve_container(*this, *lives, budget);
}

}  // namespace linpoint::detail
