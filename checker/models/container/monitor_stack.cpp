// The stack monitor, after Lee and Mathur (arXiv 2410.04581).
//
// A value can lie at the bottom of the stack if each of its operations has a slot outside the core
// of every other value (see lifetimes.hpp). Removing such a value from the history never makes the
// rest harder to order, and it frees the slots of its core for their operations. The history is
// linearizable if every value can be removed in this way. To build the order, each value is fitted
// between the slots used by the values below it. Each slot is freed once and each operation is
// given a slot once, so the cost is O(n log n).
#include <numeric>

#include "checker/base/index_set.hpp"
#include "checker/base/max_tree.hpp"
#include "checker/models/container/cover_tree.hpp"
#include "checker/models/container/monitor.hpp"

namespace linpoint::detail {
namespace {

/// Finds the value whose core covers a slot, for a slot that just one core covers. A Fenwick tree
/// holds the exclusive or of all the values that cover each slot, which is then that one value.
class SlotOwners {
 public:
  explicit SlotOwners(Index slots) : tree_(slots + 2, 0) {}
  void toggle(Index v, const Lifetime& life) {
    for (const Index from : {life.add_last + 1, life.take_first}) {
      for (Index i = from + 1; i < tree_.size(); i += i & -i) tree_[i] ^= v + 1;
    }
  }
  Index at(Index slot) const {
    Index sum = 0;
    for (Index i = slot + 1; i != 0; i &= i - 1) sum ^= tree_[i];
    return sum - 1;  // kNone if there is none.
  }

 private:
  Indices tree_;
};

/// Removes values from the bottom of the stack up. A need is an operation that is waiting for a
/// free slot. Needs are numbered: first the add and the take of each value with a core, then the
/// peeks.
class BottomUpPlacer {
 public:
  explicit BottomUpPlacer(const Lifetimes& lives)
      : lives_(lives),
        timeline_(lives.timeline),
        stacked_(stacked_values(lives)),
        first_peek_(2 * count(stacked_)),
        slot_(first_peek_ + lives.peeks.size(), kNone),
        peek_owner_(lives.peeks.size(), kNone),
        waiting_(stacked_.size()),
        own_(stacked_.size()),
        cuts_(timeline_.size() + 1) {
    for (Index i = 0; i < stacked_.size(); ++i) own_[i] = lives.values[stacked_[i]];
    for (Index i = 0; i < stacked_.size(); ++i) {
      waiting_[i] = 2;
      if (lives.peeks.empty()) continue;
      for (Index k = lives.peeks_begin(stacked_[i]); k < own_[i].peeks_end; ++k, ++waiting_[i])
        peek_owner_[k] = i;
    }
  }

  Placement run(bool wants_order) {
    index_needs();
    const BigVector<std::int32_t> counts = cover_counts();
    CoverTree uncovered(counts, 0);
    if (!lives_.peeks.empty()) start_peeks(counts);
    const auto serve_run = [&](Index first, Index last) {
      open_->find(0, begun_by_[last], first + 1, [&](Index i) {
        open_->erase(i);
        serve(by_start_[i], std::max(first, start_of(by_start_[i])));
        return true;
      });
    };
    const auto serve_owners = [&](Index first, Index last) {
      for (Index slot = first; slot <= last; ++slot) serve_peeks(slot);
    };
    // A value is removed as soon as it is ready, while the slots around it are still in the cache.
    for (std::size_t removed = 0;;) {
      if (removed < bottom_up_.size()) {
        const Index i = bottom_up_[removed++];
        settle(i);
        uncovered.lower(own_[i].add_last + 1, own_[i].take_first);
        if (!singly_covered_) continue;
        singly_covered_->lower(own_[i].add_last + 1, own_[i].take_first);
        owners_->toggle(i, own_[i]);
      } else if (!uncovered.report_some(serve_run) &&
                 !(singly_covered_ && singly_covered_->report_some(serve_owners))) {
        break;
      }
    }
    if (bottom_up_.size() < stacked_.size()) return {{}, suspects()};
    return wants_order ? Placement{placements()} : Placement{};
  }

 private:
  /// The values with a core, by add. Any other can come and go within one slot.
  static Indices stacked_values(const Lifetimes& lives) {
    BigVector<SortEntry> adds;
    adds.reserve(lives.size());
    for (Index v = 0; v < lives.size(); ++v) {
      if (lives.values[v].add_last < lives.values[v].take_first)
        adds.push_back({lives.values[v].add, v});
    }
    return sorted_items(std::move(adds));
  }

  Index owner_of(Index need) const {
    return need < first_peek_ ? need / 2 : peek_owner_[need - first_peek_];
  }
  Index start_of(Index need) const {
    if (need >= first_peek_) return lives_.peeks[need - first_peek_];
    return need % 2 == 0 ? own_[need / 2].add : own_[need / 2].take_first;
  }
  Index end_of(Index need) const {
    if (need >= first_peek_) return timeline_.last[start_of(need)];
    return need % 2 == 0 ? own_[need / 2].add_last : own_[need / 2].take_last;
  }

  void index_needs() {
    Indices needs = iota(count(slot_));
    std::erase_if(needs, [&](Index need) { return owner_of(need) == kNone; });
    by_start_ = counting_sort(
        needs, timeline_.size(), [&](Index need) { return start_of(need); }, &begun_by_);
    for (Index i = 0; i < needs.size(); ++i) needs[i] = end_of(by_start_[i]) + 1;
    open_.emplace(std::move(needs));
  }

  BigVector<std::int32_t> cover_counts() const {
    BigVector<std::int32_t> counts(timeline_.size() + 1, 0);
    for (const Lifetime& life : own_) {
      ++counts[life.add_last + 1];
      --counts[life.take_first];
    }
    std::partial_sum(counts.begin(), counts.end(), counts.begin());
    return counts;
  }

  void start_peeks(const BigVector<std::int32_t>& counts) {
    singly_covered_.emplace(counts, 1);
    owners_.emplace(timeline_.size());
    for (Index i = 0; i < own_.size(); ++i) owners_->toggle(i, own_[i]);
    Indices ends(lives_.peeks.size());
    for (Index k = 0; k < ends.size(); ++k) ends[k] = timeline_.last[lives_.peeks[k]] + 1;
    open_peeks_.emplace(std::move(ends));
  }

  /// A peek may also lie within its own value's core.
  void serve_peeks(Index slot) {
    const Index i = owners_->at(slot);
    if (i == kNone) return;
    const std::span<const Index> peeks = lives_.peeks_of(stacked_[i]);
    const Index begin = lives_.peeks_begin(stacked_[i]);
    const auto begun = static_cast<Index>(std::ranges::upper_bound(peeks, slot) - peeks.begin());
    open_peeks_->find(begin, begin + begun, slot + 1, [&](Index k) {
      open_peeks_->erase(k);
      serve(first_peek_ + k, slot);
      return true;
    });
  }

  void serve(Index need, Index slot) {
    if (slot_[need] != kNone) return;
    slot_[need] = slot;
    if (--waiting_[owner_of(need)] == 0) bottom_up_.push_back(owner_of(need));
  }

  std::span<Index> peek_slots(Index i) {
    if (lives_.peeks.empty()) return {};
    return {&slot_[first_peek_] + lives_.peeks_begin(stacked_[i]),
            &slot_[first_peek_] + own_[i].peeks_end};
  }

  /// Fits a value between the operations of those below it.
  void settle(Index i) {
    Index& arrives = slot_[2 * i];
    Index& leaves = slot_[2 * i + 1];
    const Index before = cuts_.previous(own_[i].add_last);
    if (before != kNone) arrives = std::max(arrives, before);
    leaves = std::min(leaves, cuts_.next(own_[i].take_first));
    cuts_.insert(arrives);
    cuts_.insert(leaves);
    for (Index& slot : peek_slots(i)) cuts_.insert(slot = std::clamp(slot, arrives, leaves));
  }

  /// Within a slot values leave, from the top down; then others come and go; then values arrive.
  BigVector<PlacedOperation> placements() {
    BigVector<PlacedOperation> placed;
    placed.reserve(2 * lives_.values.size() + lives_.peeks.size());
    const auto place_peeks = [&](Index i, Index from, Index to) {
      const std::span<Index> slots = peek_slots(i);
      for (std::size_t k = 0; k < slots.size(); ++k) {
        if (slots[k] >= from && slots[k] <= to)
          placed.push_back({slots[k], lives_.peeks_of(stacked_[i])[k], stacked_[i]});
      }
    };
    for (auto i = bottom_up_.rbegin(); i != bottom_up_.rend(); ++i) {
      place_peeks(*i, slot_[2 * *i] + 1, kNone);
      placed.push_back({slot_[2 * *i + 1], own_[*i].take, stacked_[*i]});
    }
    for (Index v = 0; v < lives_.size(); ++v) {
      const Lifetime& life = lives_.values[v];
      if (life.add_last < life.take_first) continue;
      placed.push_back({life.take_first, life.add, v});
      for (const Index p : lives_.peeks_of(v)) placed.push_back({life.take_first, p, v});
      placed.push_back({life.take_first, life.take, v});
    }
    for (const Index i : bottom_up_) {
      placed.push_back({slot_[2 * i], own_[i].add, stacked_[i]});
      place_peeks(i, 0, slot_[2 * i]);
    }
    return placed;
  }

  /// Suspects for a violation, from the values that could not be removed: two of which one must be
  /// on top when the other is taken, or all of them if no such pair is found quickly.
  Indices suspects() const {
    Indices left = iota(count(stacked_));
    std::erase_if(left, [&](Index i) { return waiting_[i] == 0; });
    for (const Index i : std::span(left).first(std::min<std::size_t>(left.size(), 64))) {
      for (const Index j : left) {
        if (own_[j].add > own_[i].add_last && own_[j].covers(own_[i].take_first) &&
            own_[j].covers(own_[i].take_last)) {
          return {own_[i].add, own_[j].add};
        }
      }
    }
    for (Index& i : left) i = own_[i].add;
    return left;
  }

  const Lifetimes& lives_;
  const Timeline& timeline_;
  Indices stacked_;
  Index first_peek_;
  Indices slot_;  // By need.
  Indices peek_owner_;
  Indices waiting_;  // For each stacked value, its needs without a slot.
  BigVector<Lifetime> own_;
  IndexSet cuts_;
  Indices bottom_up_;
  Indices by_start_;
  Indices begun_by_;  // For each slot, how many needs start at it or before.
  std::optional<MaxTree> open_;
  std::optional<CoverTree> singly_covered_;
  std::optional<SlotOwners> owners_;
  std::optional<MaxTree> open_peeks_;
};

}  // namespace

Placement place_lifo(const Lifetimes& lives, bool wants_order) {
  return BottomUpPlacer(lives).run(wants_order);
}

}  // namespace linpoint::detail
