// The queue monitor. It looks for one order of the values that suits both their adds and their
// takes.
//
// A value may go first if two conditions hold: its add can come before every other add, and its
// peeks and take can come before every other peek and take. Removing such a value from the history
// never makes the rest harder to order, so the monitor removes them greedily. A condition that
// holds for a value goes on holding as others are removed, so cursors into sorted lists find every
// candidate. The cost is O(n log n) at most.
#include "checker/monitors/lifetimes.hpp"

namespace linpoint::detail {
namespace {

/// The numbers below `size`, sorted by a slot, with a cursor.
template <class Slot>
class SlotCursor {
 public:
  SlotCursor(Index size, Index slots, Slot slot) : slot_(slot) {
    // A counting sort is fastest, because the slots are nearly in order and it stays in the cache.
    // But its cost grows with the number of slots, so a short list is sorted by comparison.
    if (size > slots / 16) {
      items_ = counting_sort(iota(size), slots, slot);
    } else {
      items_ = iota(size);
      std::ranges::sort(items_, {}, slot);
    }
  }

  /// The first entry from `from` on that is not gone; one past the end if there is none.
  Index first_left(Index from, const std::vector<bool>& gone) const {
    while (from < items_.size() && gone[items_[from]]) ++from;
    return from;
  }
  Index item(Index i) const { return items_[i]; }
  Index slot(Index i) const { return i < items_.size() ? slot_(items_[i]) : kNone; }

  /// Calls `visit` once for each item, when `limit` first reaches its slot.
  template <class Visit>
  void release(Index limit, Visit visit) {
    for (; released_ < items_.size() && slot(released_) <= limit; ++released_)
      visit(item(released_));
  }

 private:
  Slot slot_;
  Indices items_;
  Index released_ = 0;
};

}  // namespace

Placement place_fifo(const Lifetimes& lives, const Indices& given, bool wants_order) {
  // In the order of their adds, values that are handled together lie together in memory.
  BigVector<SortEntry> adds(given.size());
  for (Index i = 0; i < given.size(); ++i) adds[i] = {lives.values[given[i]].add, given[i]};
  const Indices values = sorted_items(std::move(adds));
  BigVector<Lifetime> own(values.size());
  for (Index i = 0; i < values.size(); ++i) own[i] = lives.values[values[i]];
  const bool peeks = !lives.peeks.empty();
  Indices seen_by(values.size());
  for (Index i = 0; i < values.size(); ++i)
    seen_by[i] = peeks ? lives.seen_by(values[i]) : own[i].take_last;
  const Index slots = lives.timeline.size();
  const SlotCursor add_deadlines(count(own), slots, [&](Index i) { return own[i].add_last; });
  const SlotCursor front_deadlines(count(own), slots, [&](Index i) { return seen_by[i]; });
  SlotCursor front_starts(count(own), slots, [&](Index i) { return own[i].take_first; });

  std::vector<bool> gone(values.size());
  std::vector<bool> half_ready(values.size());
  std::vector<Index> ready;
  const auto meets_one_condition = [&](Index i) {
    if (half_ready[i]) ready.push_back(i);
    half_ready[i] = true;
  };

  Placement result;
  if (wants_order) result.placed.reserve(2 * values.size());
  Index back = 0;
  Index front = 0;
  Index addable = 0;
  for (Index done = 0, tightest = 0, first = 0, second = 0; done < values.size();) {
    tightest = add_deadlines.first_left(tightest, gone);
    first = front_deadlines.first_left(first, gone);
    second = front_deadlines.first_left(std::max(second, first + 1), gone);
    for (; addable < own.size() && own[addable].add <= add_deadlines.slot(tightest); ++addable) {
      meets_one_condition(addable);
    }
    front_starts.release(front_deadlines.slot(first), meets_one_condition);

    // The value that must reach the front soonest is a special case: only the deadlines of other
    // values can hold it back, so it is compared with the second deadline.
    Index next = front_deadlines.item(first);
    if (next >= addable || own[next].take_first > front_deadlines.slot(second)) {
      while (!ready.empty() && gone[ready.back()]) ready.pop_back();
      if (ready.empty()) {
        result.suspects = {own[next].add, own[add_deadlines.item(tightest)].add,
                           own[front_deadlines.item(second)].add};
        return result;
      }
      next = ready.back();
    }
    gone[next] = true;
    ++done;
    if (!wants_order) continue;

    const Index v = values[next];
    back = std::max(back, own[next].add);
    front = std::max(front, back);
    result.placed.push_back({back, own[next].add, v});
    for (const Index p : peeks ? lives.peeks_of(v) : std::span<const Index>()) {
      result.placed.push_back({front = std::max(front, p), p, v});
    }
    result.placed.push_back({front = std::max(front, own[next].take_first), own[next].take, v});
  }
  return result;
}

}  // namespace linpoint::detail
