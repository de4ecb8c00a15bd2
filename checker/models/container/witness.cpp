// Shrinks a violation of a container.
//
// The witness is made of whole values: it has every add, take and peek of a value, or none. Leaving
// whole values out of a legal order keeps the order legal, with two exceptions. A step that found
// it full, or found at least some number of values, needs the values that it counted. And a value
// that is never seen to leave needs the pending takes, since one of them may have removed it.
#include <algorithm>

#include "checker/explain/reducer.hpp"
#include "checker/models/container/explanation.hpp"
#include "checker/models/container/model.hpp"

namespace linpoint::detail {
namespace {

/// The pieces that shrinking keeps or drops whole. A unit is all the operations of one value, or a
/// single empty or full result. It is identified by the position of its first operation.
class WitnessUnits {
 public:
  WitnessUnits(const ContainerModel& model, const Timeline& timeline)
      : timeline_(timeline), groups_(model, timeline), group_of_(timeline.size(), kNone) {
    for (Index group = 0; group < groups_.size(); ++group) {
      for (const Index p : groups_[group]) group_of_[p] = group;
    }
    for (Index p = 0; p < timeline.size(); ++p) {
      if (effect(p) == Effect::pending_take) pending_takes_.push_back(p);
    }
  }

  Effect effect(Index p) const { return groups_.effects[p]; }
  bool needs_values(Index p) const {
    return effect(p) == Effect::full || effect(p) == Effect::count;
  }
  Index unit_of(Index p) const { return is_value(p) ? members(p)[0] : p; }
  bool is_value(Index unit) const { return group_of_[unit] != kNone; }
  std::span<const Index> members(Index unit) const { return groups_[group_of_[unit]]; }

  /// The values, and the steps that found none or few, among `positions`.
  Indices among(const Indices& positions) const {
    Indices units;
    for (const Index p : positions) {
      if (effect(p) <= Effect::few) units.push_back(unit_of(p));
    }
    std::ranges::sort(units);
    units.erase(std::unique(units.begin(), units.end()), units.end());
    return units;
  }

  std::ptrdiff_t tally(Index unit, Effect wanted) const {
    return std::ranges::count_if(members(unit), [&](Index p) { return effect(p) == wanted; });
  }
  /// How many more times the value was added than taken.
  std::ptrdiff_t surplus(Index unit) const {
    return is_value(unit) ? tally(unit, Effect::add) - tally(unit, Effect::take) : 0;
  }

  Indices ids(const Indices& units) const {
    Indices kept;
    bool stays = false;
    for (const Index unit : units) {
      stays |= surplus(unit) > 0;
      if (!is_value(unit)) {
        kept.push_back(unit);
        continue;
      }
      kept.insert(kept.end(), members(unit).begin(), members(unit).end());
    }
    if (stays) kept.insert(kept.end(), pending_takes_.begin(), pending_takes_.end());
    std::ranges::sort(kept);
    timeline_.to_ids(kept);
    return kept;
  }

 private:
  const Timeline& timeline_;
  ValueGroups groups_;
  Indices group_of_;
  Indices pending_takes_;
};

/// One fault often has several symptoms. These are the plainest: a value that comes out more often
/// than it went in, and one that never comes out though the container is later found empty.
std::vector<Indices> plain_symptoms(const WitnessUnits& units, const Timeline& timeline) {
  Index excess = kNone;
  Index missing = kNone;
  Index last_empty = kNone;
  // A `size` of 0 may be wrong by itself. It takes a take to show that a value is gone.
  const auto took_nothing = [&](Index p) {
    return units.effect(p) == Effect::empty && timeline.call(p).verb != ContainerModel::kCount;
  };
  for (Index p = 0; p < timeline.size(); ++p) {
    if (took_nothing(p)) last_empty = p;
    if (!units.is_value(p) || units.unit_of(p) != p) continue;
    const std::ptrdiff_t surplus = units.surplus(p);
    if (surplus < 0 && excess == kNone) excess = p;
    if (surplus > 0 && missing == kNone && !timeline.pending(p)) missing = p;
  }
  std::vector<Indices> found;
  if (excess != kNone) found.push_back({excess});
  if (missing != kNone && last_empty != kNone && timeline.precedes(missing, last_empty)) {
    Index empty = missing;
    while (!took_nothing(empty) || !timeline.precedes(missing, empty)) ++empty;
    found.push_back({missing, empty});
    found.push_back({missing, last_empty});
  }
  return found;
}

/// The witness for a history whose only fault is in a step that needs values to be there, such as
/// an add that was refused as full. Values that had left the container before that step began took
/// up no room, so they may be dropped.
Witness miscounted(const ContainerModel& model, const Violation& violation, Reducer& reducer) {
  Witness witness = reducer.trim({violation.ids});
  const Timeline timeline(reducer.history(), witness.ids);
  const WitnessUnits units(model, timeline);
  Indices refusals;
  for (Index p = 0; p < timeline.size(); ++p) {
    if (units.needs_values(p)) refusals.push_back(p);
  }
  if (refusals.empty()) return witness;
  Indices gone;
  Indices needed = refusals;
  for (const Index unit : units.among(iota(timeline.size()))) {
    const bool left = units.is_value(unit) && units.surplus(unit) == 0 &&
                      std::ranges::all_of(units.members(unit),
                                          [&](Index p) { return timeline.last[p] < refusals[0]; });
    (left ? gone : needed).push_back(unit);
  }
  const auto with = [&](Indices kept) {
    kept.insert(kept.end(), needed.begin(), needed.end());
    return units.ids(kept);
  };
  const auto fails = [&](const Indices& kept) { return reducer.fails(with(kept), witness.cut); };
  Indices kept = fails({}) ? Indices() : reducer.minimize(gone, fails);
  // A reader would count every value of a batch that is shown, and so must see which had left.
  const BoundHistory& history = reducer.history();
  std::vector<bool> shown(history.calls().data.ops.size());
  for (const Index id : with(kept)) shown[history.call_of(id)] = true;
  const auto in_shown_call = [&](Index p) {
    return units.effect(p) == Effect::add && shown[history.call_of(timeline.ids[p])];
  };
  kept.clear();
  for (const Index unit : gone) {
    if (std::ranges::any_of(units.members(unit), in_shown_call)) kept.push_back(unit);
  }
  return {with(kept), witness.cut};
}

/// A call that waits for good takes no effect, so its value looks like a phantom if it comes out.
/// The waiting call is then the better half of the story.
Witness with_waiting_add(const BoundHistory& history, Witness witness) {
  const Value seen = ContainerModel::value(history.call(witness.ids[0]));
  if (witness.ids.size() != 1 || seen.is_null() ||
      ContainerModel::adds(history.call(witness.ids[0]).verb))
    return witness;
  for (const Index id : history.chronological) {
    if (history.call(id).verb == ContainerModel::kWaitsToAdd && history.op(id).args == seen)
      return {{witness.ids[0], id}};
  }
  return witness;
}

}  // namespace

Witness ContainerModel::reduce(const Violation& violation, Reducer& reducer) const {
  const BoundHistory& history = reducer.history();
  const Timeline timeline(history, violation.ids);
  const WitnessUnits units(*this, timeline);
  const auto fails = [&](const Indices& kept) { return reducer.fails(units.ids(kept)); };
  bool counts = capacity.has_value();
  for (Index p = 0; p < timeline.size(); ++p) {
    if (!units.needs_values(p)) continue;
    if (never_fits(timeline.call(p))) return {{timeline.ids[p]}};
    counts = true;
  }

  std::vector<Indices> candidates = plain_symptoms(units, timeline);
  Indices suspects = violation.suspects;
  for (Index& id : suspects) {
    const auto earlier = [&](Index a, Index b) { return history.earlier(a, b); };
    id = static_cast<Index>(std::ranges::lower_bound(violation.ids, id, earlier) -
                            violation.ids.begin());
  }
  candidates.push_back(units.among(suspects));
  const auto found = std::ranges::find_if(candidates, fails);
  Indices kept = found != candidates.end() ? *found : units.among(iota(timeline.size()));
  if (found == candidates.end() && counts && !fails(kept)) {
    return miscounted(*this, violation, reducer);
  }

  Witness witness{units.ids(reducer.minimize(std::move(kept), fails))};
  const auto pending = [&](Index id) { return history.op(id).pending; };
  if (witness.ids.size() > 8 || std::ranges::any_of(witness.ids, pending)) {
    // A cut that loses an add would turn a value that came out early into one that never went in.
    Witness shorter = reducer.cut_short(witness);
    if (shorter.ids.size() > 1) witness = std::move(shorter);
  }
  witness = reducer.without_needless_reads(std::move(witness));
  if (ValueGroups(*this, Timeline(history, witness.ids)).adds_a_value_twice())
    witness =
        reducer.without_needless_reads(without_ends_of_line(*this, std::move(witness), reducer));
  return with_waiting_add(history, std::move(witness));
}

}  // namespace linpoint::detail
