// The queue monitor: put the values in one order for both ends.
//
// A value may go first if its add can come before every other add, and its peeks and take before
// every other peek and take. Removing such a value never hurts the rest, and both conditions only
// get easier as values go, so pointers into sorted lists find them all. O(n) with radix sorts.
#include "checker/monitors/lifetimes.hpp"

namespace linpoint::detail {
namespace {

/// Indices into `values`, sorted by a slot, with a cursor.
class Sorted {
 public:
  template <class Slot>
  Sorted(const Indices& values, Slot slot) : entries_(values.size()) {
    for (Index i = 0; i < values.size(); ++i) entries_[i] = {slot(values[i]), i};
    radix_sort(entries_);
  }

  /// The first entry from `from` on that is not gone; one past the end if there is none.
  Index first_left(Index from, const std::vector<bool>& gone) const {
    while (from < entries_.size() && gone[entries_[from].item]) ++from;
    return from;
  }
  Index item(Index i) const { return entries_[i].item; }
  Index slot(Index i) const {
    return i < entries_.size() ? static_cast<Index>(entries_[i].key) : kNone;
  }

  /// Calls `visit` once for each item, when `limit` first reaches its slot.
  template <class Visit>
  void release(Index limit, Visit visit) {
    for (; released_ < entries_.size() && slot(released_) <= limit; ++released_)
      visit(item(released_));
  }

 private:
  BigVector<Keyed> entries_;
  Index released_ = 0;
};

}  // namespace

Placement place_fifo(const Lifetimes& lives, const Indices& given) {
  // In the order of their adds, values that are handled together lie together in memory.
  BigVector<Keyed> adds(given.size());
  for (Index i = 0; i < given.size(); ++i) adds[i] = {lives.values[given[i]].add, given[i]};
  const Indices values = sorted_items(std::move(adds));
  BigVector<Lifetime> own(values.size());
  for (Index i = 0; i < values.size(); ++i) own[i] = lives.values[values[i]];
  const Indices all = iota(count(values));
  const bool peeks = !lives.peeks.empty();
  const Sorted add_deadlines(all, [&](Index i) { return own[i].add_last; });
  const Sorted front_deadlines(
      all, [&](Index i) { return peeks ? lives.seen_by(values[i]) : own[i].take_last; });
  Sorted front_starts(all, [&](Index i) { return own[i].take_first; });

  std::vector<bool> gone(values.size());
  std::vector<bool> half_ready(values.size());
  std::vector<Index> ready;
  const auto meets_one_condition = [&](Index i) {
    if (half_ready[i]) ready.push_back(i);
    half_ready[i] = true;
  };

  Placement result;
  result.placed.reserve(2 * values.size() +
                        (values.size() == lives.size() ? lives.peeks.size() : 0));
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

    // The value with the first deadline at the front is not held back by its own.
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
