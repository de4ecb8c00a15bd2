#include "checker/models/container/lifetimes.hpp"

#include <atomic>

#include "checker/base/parallel.hpp"

namespace linpoint::detail {
namespace {

struct ValueCalls {
  Lifetime life;  // Its `peeks_end` counts only its own peeks.
  Index adds = 0;
  Index takes = 0;

  bool impossible() const {
    return adds == 0 || takes > adds ||
           (adds == 1 && (life.add > life.add_last || life.take_first > life.take_last));
  }
};

inline ValueCalls calls_of(const ValueGroups& groups, Index group, const Timeline& timeline) {
  const std::span<const Index> members = groups[group];
  const Index end = timeline.size();
  ValueCalls calls{{kNone, end, kNone, end, end, 0}};
  Lifetime& life = calls.life;
  for (const Index p : members) {
    life.add_last = std::min(life.add_last, timeline.last[p]);
    if (groups.effects[p] == Effect::add) {
      life.add = p;
      ++calls.adds;
    } else if (groups.effects[p] == Effect::take) {
      life = {life.add, life.add_last, p, members.back(), timeline.last[p], life.peeks_end};
      ++calls.takes;
    } else {
      ++life.peeks_end;
    }
  }
  return calls;
}

}  // namespace

std::optional<Lifetimes> Lifetimes::of(const ContainerModel& model, const Timeline& timeline) {
  const ValueGroups groups(model, timeline);
  const Index end = timeline.size();
  Lifetimes lives{timeline};
  lives.values.resize(groups.size());
  std::atomic<bool> unusual = false;  // Some value is impossible, or is added twice.
  for_each_index(groups.size(), [&](Index group) {
    if (group + 8 < groups.size()) {
      const Index p = groups[group + 8].front();
      __builtin_prefetch(&timeline.last[p]);
      __builtin_prefetch(&groups.effects[p]);
    }
    const ValueCalls calls = calls_of(groups, group, timeline);
    lives.values[group] = calls.life;
    if (calls.adds > 1 || calls.impossible()) unusual.store(true, std::memory_order_relaxed);
  });
  if (unusual) {
    for (Index group = 0; group < groups.size(); ++group) {
      if (!calls_of(groups, group, timeline).impossible()) continue;
      lives.values.clear();
      lives.impossible = groups[group][0];
      return lives;
    }
    return std::nullopt;
  }
  const bool peeks = std::ranges::count(groups.effects, Effect::peek) != 0;
  for (Index group = 0; peeks && group < groups.size(); ++group) {
    if (lives.values[group].peeks_end != 0) {
      for (const Index p : groups[group]) {
        if (groups.effects[p] == Effect::peek) lives.peeks.push_back(p);
      }
    }
    lives.values[group].peeks_end = count(lives.peeks);
  }
  for (Index p = 0; p < end; ++p) {
    if (groups.effects[p] <= Effect::peek) continue;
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
