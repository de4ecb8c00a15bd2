// The monitor's handling of pending takes. Each may have removed any one value that no completed
// take returned.
#include "checker/models/container/monitor.hpp"

namespace linpoint::detail {
namespace {

/// A value obstructs a take or a peek if it would leave ahead of the value that the operation saw:
/// the operation cannot happen while that value is inside. To test this with one comparison, each
/// take or peek gets a `rank`, from the value that it saw, and each value gets a `bar`. A value
/// obstructs the operations whose rank is below its bar.
struct Obstruction {
  const ContainerModel& model;
  const Lifetimes& lives;

  Index rank(Index seen) const {
    if (model.discipline == Discipline::priority) return seen + 1;
    const Lifetime& life = lives.values[seen];
    return model.discipline == Discipline::lifo ? life.add_last + 1
                                                : lives.timeline.size() - life.add;
  }
  Index bar(Index v) const {
    if (model.discipline == Discipline::priority) return v + 1;
    const Lifetime& life = lives.values[v];
    return model.discipline == Discipline::lifo
               ? life.add + 1
               : std::max<Index>(1, lives.timeline.size() - life.add_last);
  }
};

Index first_to_respond(const Timeline& timeline, Index a, Index b) {
  return a == kNone || (b != kNone && timeline.last[b] < timeline.last[a]) ? b : a;
}

/// Where only each producer's order counts, a value obstructs that producer's later ones.
void add_own_successors(const ContainerModel& model, const Lifetimes& lives, const Indices& untaken,
                        Indices& found) {
  const Timeline& timeline = lives.timeline;
  Indices first(model.lines(timeline), kNone);
  for (const Index v : counting_sort(iota(lives.size()), timeline.size(), [&](Index u) {
         return timeline.size() - lives.values[u].add;
       })) {
    const Lifetime& life = lives.values[v];
    Index& soonest = first[model.line_of(timeline, life.add)];
    if (life.take == kNone && !timeline.pending(life.add)) {
      Index& own =
          found[static_cast<std::size_t>(std::ranges::lower_bound(untaken, v) - untaken.begin())];
      own = first_to_respond(timeline, own, soonest);
    }
    soonest = first_to_respond(timeline, soonest, life.take);
    for (const Index p : lives.peeks_of(v)) soonest = first_to_respond(timeline, soonest, p);
  }
}

/// For each value, the first operation to respond of those that it would obstruct; or kNone.
/// It sweeps backwards, with a Fenwick tree of the earliest response below each rank.
Indices first_obstructed(const ContainerModel& model, const Lifetimes& lives,
                         const Indices& untaken) {
  const Timeline& timeline = lives.timeline;
  const Obstruction order{model, lives};
  Indices ranks(timeline.size(), kNone);
  for (const Index p : lives.empties) ranks[p] = 0;
  // In a bag a value obstructs only empty results. A deque is treated as one, which allows more.
  const bool one_order = !model.per_producer && model.discipline != Discipline::bag &&
                         model.discipline != Discipline::deque;
  for (Index v = 0; v < lives.size() && one_order; ++v) {
    if (lives.values[v].take != kNone) ranks[lives.values[v].take] = order.rank(v);
    for (const Index p : lives.peeks_of(v)) ranks[p] = order.rank(v);
  }
  const auto sooner = [&](Index a, Index b) { return first_to_respond(timeline, a, b); };
  Indices tree(timeline.size() + 3, kNone);
  Indices found(untaken.size(), kNone);
  const auto inside_from = [&](Index i) { return lives.values[untaken[i]].add_last; };
  const Indices by_arrival = counting_sort(iota(count(untaken)), timeline.size(), inside_from);
  Index swept = timeline.size();
  for (auto i = by_arrival.rbegin(); i != by_arrival.rend(); ++i) {
    for (; swept > inside_from(*i) + 1; --swept) {
      if (ranks[swept - 1] == kNone) continue;
      for (Index k = ranks[swept - 1] + 1; k < tree.size(); k += k & -k)
        tree[k] = sooner(tree[k], swept - 1);
    }
    for (Index k = order.bar(untaken[*i]); k != 0; k &= k - 1)
      found[*i] = sooner(found[*i], tree[k]);
  }
  if (model.per_producer) add_own_successors(model, lives, untaken, found);
  return found;
}

void leave_from(Lifetimes& lives, Index v, Index slot, Index take) {
  lives.values[v].take = take;
  lives.values[v].take_first = std::max(slot, lives.all_begun(v));
}

}  // namespace

void let_all_leave(Lifetimes& lives, const Indices& untaken) {
  for (const Index v : untaken) leave_from(lives, v, lives.pending_takes[0], kNone);
}

std::optional<Indices> assign_pending_takes(const ContainerModel& model, Lifetimes& lives,
                                            const Indices& untaken) {
  const Timeline& timeline = lives.timeline;
  const Indices obstructed = first_obstructed(model, lives, untaken);
  const auto deadline = [&](Index i) {
    return obstructed[i] == kNone ? timeline.size() : timeline.last[obstructed[i]];
  };
  Indices proof;
  std::size_t next = 0;
  for (const Index i : counting_sort(iota(count(untaken)), timeline.size(), deadline)) {
    const Index take = next < lives.pending_takes.size() ? lives.pending_takes[next++] : kNone;
    if (obstructed[i] != kNone) {
      proof.insert(proof.end(), {lives.values[untaken[i]].add, obstructed[i]});
      if (take > deadline(i)) return proof;
    }
    leave_from(lives, untaken[i], std::min(take, timeline.size()), take);
  }
  return std::nullopt;
}

}  // namespace linpoint::detail
