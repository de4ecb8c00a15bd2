// The monitor for containers in which no value is added twice.
//
// The placement algorithms assume an unbounded container, completed takes and an interval order.
// Where a history has more to it, they first get a weaker problem, in which a violation is final,
// and then a stronger one, in which a pass is final. What remains goes to the solver.
#include <numeric>

#include "checker/monitors/blind_takes.hpp"
#include "checker/monitors/container_rules.hpp"
#include "checker/monitors/monitor.hpp"

namespace linpoint::detail {
namespace {

/// For each empty result, its first slot outside every core; kNone if it has none.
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

/// Sorts the placed operations by slot. Then it moves each value, whole, to before the first empty
/// result by which it can have left. That keeps the order legal, since any subset of values is.
Indices order_of(const Lifetimes& lives, BigVector<Placed> placed, const Indices& empty_slots) {
  for (const Index p : lives.excused) placed.push_back({p, p, kNone});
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

Placement place(const ContainerModel& model, const Lifetimes& lives, bool wants_order) {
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

Decision decide_plainly(const ContainerModel& model, const Lifetimes& lives, bool wants_order) {
  Placement placement = place(model, lives, wants_order);
  if (placement.suspects) return Decision::violation(std::move(*placement.suspects));
  const Indices slots = slots_for_empties(lives);
  for (std::size_t e = 0; e < slots.size(); ++e) {
    if (slots[e] != kNone) continue;
    const Index empty = lives.empties[e];
    Indices suspects = lives.covering(empty, lives.timeline.last[empty], 0);
    suspects.push_back(empty);
    return Decision::violation(std::move(suspects));
  }
  return Decision::pass(wants_order ? order_of(lives, std::move(placement.placed), slots)
                                    : Indices());
}

}  // namespace

std::optional<Decision> container_monitor(const Model& any, const Timeline& timeline,
                                          const Budget& budget) {
  const auto* model = dynamic_cast<const ContainerModel*>(&any);
  std::optional<Lifetimes> lives =
      model != nullptr ? Lifetimes::of(*model, timeline) : std::nullopt;
  if (!lives) return std::nullopt;
  if (lives->impossible != kNone) return Decision::violation({lives->impossible});

  Indices unclaimed;
  for (Index v = 0; !lives->blind_takes.empty() && v < lives->size(); ++v) {
    if (lives->values[v].take == kNone) unclaimed.push_back(v);
  }
  const bool bounded = !lives->refusals.empty() || model->capacity.value_or(kNone) < lives->size();
  const bool wants_order = !bounded && (budget.wants_order || timeline.tied());

  Decision decision;
  if (unclaimed.empty()) {
    decision = decide_plainly(*model, *lives, wants_order);
    if (decision.verdict == Verdict::violation) return decision;
  } else {
    Lifetimes variant = *lives;
    let_all_leave(variant, unclaimed);
    decision = decide_plainly(*model, variant, false);
    if (decision.verdict == Verdict::violation) return decision;
    if (auto proof = share_out(*model, variant, unclaimed))
      return Decision::violation(std::move(*proof));
    decision = decide_plainly(*model, variant, wants_order);
  }
  if (decision.verdict == Verdict::linearizable && !bounded &&
      timeline.respects_ties(decision.order)) {
    return decision;
  }
  return solve_container(*model, *lives, budget);
}

}  // namespace linpoint::detail
