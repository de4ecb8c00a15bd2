#pragma once

#include <algorithm>
#include <bit>

#include "checker/base/big_vector.hpp"

namespace linpoint::detail {

/// An array that can list its entries at or above a threshold, in O(log n) each. We use it for
/// interval queries: if intervals are sorted by start and the entries are their ends, it lists the
/// intervals that reach a given point.
class MaxTree {
 public:
  explicit MaxTree(Indices entries)
      : entries_(std::move(entries)),
        blocks_(std::bit_ceil(count(entries_) / kBlock + 1)),
        max_(std::size_t{2} * blocks_, 0) {
    entries_.resize(entries_.size() / kBlock * kBlock + kBlock, 0);
    for (Index block = 0; block * kBlock < entries_.size(); ++block) refresh(block);
    for (Index node = blocks_ - 1; node > 0; --node) pull(node);
  }

  /// Calls `visit(i)` for each i in [begin, end) with an entry of at least `threshold`, from the
  /// highest i down, while it returns true. The threshold must be positive.
  template <class Visit>
  bool find(Index begin, Index end, Index threshold, Visit&& visit) const {
    if (begin >= end) return true;
    // Most hits lie near the end, so walk leftwards from there rather than down from the root.
    for (Index node = blocks_ + (end - 1) / kBlock; node != 0;) {
      if (max_[node] >= threshold) {
        if (node < blocks_) {
          node = 2 * node + 1;
          continue;
        }
        const Index first = (node - blocks_) * kBlock;
        for (Index i = std::min(end, first + kBlock); i-- > std::max(begin, first);) {
          if (entries_[i] >= threshold && !visit(i)) return false;
        }
        if (first <= begin) break;
      }
      node >>= std::countr_zero(node);
      --node;
    }
    return true;
  }

  /// Sets an entry to zero. `visit` may call this.
  void erase(Index i) {
    Index node = blocks_ + i / kBlock;
    if (std::exchange(entries_[i], 0) < max_[node]) return;
    refresh(i / kBlock);
    while ((node /= 2) != 0 && pull(node)) {
    }
  }

 private:
  static constexpr Index kBlock = 16;

  void refresh(Index block) {
    Index most = 0;
    for (Index i = 0; i < kBlock; ++i) most = std::max(most, entries_[block * kBlock + i]);
    max_[blocks_ + block] = most;
  }
  bool pull(Index node) {
    const Index most = std::max(max_[2 * node], max_[2 * node + 1]);
    return std::exchange(max_[node], most) != most;
  }

  Indices entries_;
  Index blocks_;
  Indices max_;
};

}  // namespace linpoint::detail
