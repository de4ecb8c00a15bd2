// The queue monitor. It looks for one order of the values that suits both their adds and their
// takes.
//
// A value may go first if two conditions hold: its add can come before every other add, and its
// peeks and take can come before every other peek and take. Removing such a value from the history
// never makes the rest harder to order, so the monitor removes them greedily. A condition that
// holds for a value goes on holding as others are removed, so cursors into sorted lists find every
// candidate. The cost is O(n log n) at most.
//
// Without peeks, the adds order the values as intervals do, and so do the takes. Two such orders
// fit together unless they disagree on one pair: a longer cycle always has a shortcut. So a pass
// that needs no linearization takes only a scan for such a pair.
#include "checker/base/parallel.hpp"
#include "checker/models/container/monitor.hpp"

namespace linpoint::detail {
namespace {

enum class ValueState : std::uint8_t { waiting, half_ready, ready, gone };

/// The numbers below some size, sorted by a slot and then by number.
class BySlot {
 public:
  template <class Slot>
  void fill(Index size, Slot slot) {
    entries_.resize(size + 2);
    // The slots are usually nearly in order, and insertion is then fastest. It gives way to a
    // radix sort once it has moved too many.
    std::size_t moves = 0;
    Index done = 0;
    for (; done < size && moves < 8 * std::size_t{done} + 1000; ++done) {
      const Entry entry{slot(done), done};
      Index at = done;
      for (; at != 0 && entries_[at - 1].slot > entry.slot; --at) entries_[at] = entries_[at - 1];
      entries_[at] = entry;
      moves += done - at;
    }
    if (done < size) {
      BigVector<SortEntry> all(size);
      for (Index i = 0; i < size; ++i) all[i] = {slot(i), i};
      radix_sort(all);
      for (Index i = 0; i < size; ++i) entries_[i] = {static_cast<Index>(all[i].key), all[i].item};
    }
    entries_[size] = entries_[size + 1] = {kNone, size};
  }

  /// The first entry from `from` on that is not gone; past the last if there is none.
  Index first_left(Index from, const BigVector<ValueState>& states) const {
    while (states[entries_[from].item] == ValueState::gone) ++from;
    return from;
  }
  Index item(Index i) const { return entries_[i].item; }
  /// kNone past the last entry.
  Index slot(Index i) const { return entries_[i].slot; }

 private:
  struct Entry {
    Index slot;
    Index item;
  };
  BigVector<Entry> entries_;
};

/// Whether no value must be added after another and yet be taken before it.
bool none_overtakes(const Lifetimes& lives, const Indices& values) {
  // By slot: the latest `take_first` among the values that were surely added before it.
  Indices latest(lives.timeline.size() + 2, 0);
  for (const Index v : values) {
    const Lifetime& life = lives.values[v];
    if (life.add > life.add_last || life.take_first > life.take_last) return false;
    latest[life.add_last + 1] = std::max(latest[life.add_last + 1], life.take_first);
  }
  Index so_far = 0;
  for (Index& slot : latest) slot = so_far = std::max(so_far, slot);
  return std::ranges::all_of(
      values, [&](Index v) { return latest[lives.values[v].add] <= lives.values[v].take_last; });
}

}  // namespace

Placement place_fifo(const Lifetimes& lives, const Indices& given, bool wants_order) {
  // The scan visits every slot, which is too many for the short line of one producer.
  const bool long_line = given.size() > lives.timeline.size() / 16;
  if (!wants_order && lives.peeks.empty() && long_line && none_overtakes(lives, given)) return {};

  // In the order of their adds, values that are handled together lie together in memory.
  const Index size = count(given);
  BigVector<SortEntry> adds(size);
  for_each_index(size, [&](Index i) { adds[i] = {lives.values[given[i]].add, given[i]}; });
  const Indices values = sorted_items(std::move(adds));
  BigVector<Lifetime> own(size);
  for_each_index(size, [&](Index i) { own[i] = lives.values[values[i]]; });
  const bool peeks = !lives.peeks.empty();
  const auto seen_by = [&](Index i) { return peeks ? lives.seen_by(values[i]) : own[i].take_last; };
  BySlot add_deadlines;
  BySlot front_deadlines;
  BySlot front_starts;
  Parts(size).side_by_side(
      [&] { front_deadlines.fill(size, seen_by); },
      [&] { add_deadlines.fill(size, [&](Index i) { return own[i].add_last; }); },
      [&] { front_starts.fill(size, [&](Index i) { return own[i].take_first; }); });

  BigVector<ValueState> states(size + 1, ValueState::waiting);
  std::vector<Index> ready;
  const auto meets_one_condition = [&](Index i) {
    if (states[i] == ValueState::half_ready) {
      states[i] = ValueState::ready;
      ready.push_back(i);
    } else if (states[i] == ValueState::waiting) {
      states[i] = ValueState::half_ready;
    }
  };

  Placement result;
  if (wants_order) result.placed.reserve(2 * values.size());
  Index back = 0;
  Index front = 0;
  Index addable = 0;
  Index started = 0;
  for (Index done = 0, tightest = 0, first = 0, second = 0; done < values.size();) {
    tightest = add_deadlines.first_left(tightest, states);
    first = front_deadlines.first_left(first, states);
    second = front_deadlines.first_left(std::max(second, first + 1), states);
    for (; addable < own.size() && own[addable].add <= add_deadlines.slot(tightest); ++addable) {
      meets_one_condition(addable);
    }
    for (; front_starts.slot(started) <= front_deadlines.slot(first); ++started)
      meets_one_condition(front_starts.item(started));

    // The value that must reach the front soonest is a special case: only the deadlines of other
    // values can hold it back, so it is compared with the second deadline.
    Index next = front_deadlines.item(first);
    if (next >= addable || own[next].take_first > front_deadlines.slot(second)) {
      while (!ready.empty() && states[ready.back()] == ValueState::gone) ready.pop_back();
      if (ready.empty()) {
        result.suspects = {own[next].add, own[add_deadlines.item(tightest)].add,
                           own[std::min(front_deadlines.item(second), size - 1)].add};
        return result;
      }
      next = ready.back();
    }
    states[next] = ValueState::gone;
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
