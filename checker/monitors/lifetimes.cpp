#include "checker/monitors/lifetimes.hpp"

namespace linpoint::detail {

std::optional<Lifetimes> Lifetimes::of(const ContainerModel& model, const Timeline& timeline) {
  const ValueGroups groups(model, timeline);
  const Index end = timeline.size();
  Lifetimes lives{timeline};
  lives.values.reserve(groups.size());
  bool distinct = true;
  for (Index group = 0; group < groups.size(); ++group) {
    if (group + 8 < groups.size()) {
      for (const Index p : groups[group + 8].first(1)) {
        __builtin_prefetch(&timeline.last[p]);
        __builtin_prefetch(&groups.effects[p]);
      }
    }
    const std::span<const Index> members = groups[group];
    Lifetime life{kNone, end, kNone, end, end, 0};
    Index adds = 0;
    Index takes = 0;
    for (const Index p : members) {
      life.add_last = std::min(life.add_last, timeline.last[p]);
      if (groups.effects[p] == Effect::add) {
        life.add = p;
        ++adds;
      } else if (groups.effects[p] == Effect::take) {
        life = {life.add, life.add_last, p, members.back(), timeline.last[p], 0};
        ++takes;
      } else {
        lives.peeks.push_back(p);
      }
    }
    distinct &= adds <= 1;
    if (adds == 0 || takes > adds ||
        (adds == 1 && (life.add > life.add_last || life.take_first > life.take_last))) {
      lives.impossible = members[0];
      return lives;
    }
    life.peeks_end = count(lives.peeks);
    lives.values.push_back(life);
  }
  if (!distinct) return std::nullopt;
  for (Index p = 0; p < end; ++p) {
    if (groups.effects[p] == Effect::empty) lives.empties.push_back(p);
    if (groups.effects[p] >= Effect::few && groups.effects[p] <= Effect::count) {
      lives.counts.push_back(p);
      if (model.never_fits(timeline.call(p))) lives.impossible = p;
    }
    if (groups.effects[p] == Effect::pending_take) lives.pending_takes.push_back(p);
    if (groups.effects[p] == Effect::none && !timeline.pending(p)) lives.spurious.push_back(p);
  }
  return lives;
}

Index Lifetimes::seen_by(Index v) const {
  Index slot = values[v].take_last;
  for (const Index p : peeks_of(v)) slot = std::min(slot, timeline.last[p]);
  return slot;
}

Index Lifetimes::all_begun(Index v) const {
  return std::max(values[v].add, peeks_of(v).empty() ? 0 : peeks_of(v).back());
}

Indices Lifetimes::covering(Index from, Index to, Index first) const {
  Indices touching;
  for (Index v = first; v < size(); ++v) {
    if (values[v].add_last < to && values[v].take_first > from) touching.push_back(v);
  }
  std::ranges::sort(touching, {}, [&](Index v) { return values[v].add_last; });
  Indices adds;
  for (std::size_t i = 0; from <= to && i < touching.size();) {
    Index best = touching[i++];
    for (; i < touching.size() && values[touching[i]].add_last < from; ++i) {
      if (values[touching[i]].take_first > values[best].take_first) best = touching[i];
    }
    adds.push_back(values[best].add);
    from = std::max(from, values[best].take_first);
  }
  return adds;
}

}  // namespace linpoint::detail
