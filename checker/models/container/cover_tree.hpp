#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

#include "checker/base/big_vector.hpp"

namespace linpoint::detail {

/// A count for each slot, which can be lowered over a range in O(log n). Each slot is reported
/// once, when its count has fallen to `floor`.
///
/// It is a segment tree of differences: a slot's count is the sum of the entries on its path from
/// the root. One of any two siblings is always zero. So the root holds the least count, and
/// following zeros down from the root leads to a slot that has it.
class CoverTree {
 public:
  CoverTree(BigVector<std::int32_t> counts, std::int32_t floor)
      : counts_(std::move(counts)),
        blocks_(std::bit_ceil(count(counts_) / kBlock + 1)),
        least_(std::size_t{2} * blocks_, 0),
        floor_(floor) {
    counts_.resize(counts_.size() / kBlock * kBlock + kBlock, kReported);
    for (Index block = 0; block < blocks_; ++block) {
      if (block * kBlock < counts_.size()) {
        lift_block(block);
      } else {
        least_[blocks_ + block] = kReported;
      }
    }
    for (Index node = blocks_ - 1; node > 0; --node) lift(node);
  }

  /// Lowers the counts in [begin, end) by one.
  void lower(Index begin, Index end) {
    if (begin >= end) return;
    const Index first = begin / kBlock;
    const Index last = (end - 1) / kBlock;
    lower_in_block(first, begin, end);
    if (last != first) lower_in_block(last, begin, end);
    Index left = blocks_ + first;
    Index right = blocks_ + last;
    for (; left / 2 != right / 2; lift(left /= 2), lift(right /= 2)) {
      if (left % 2 == 0) --least_[left + 1];
      if (right % 2 == 1) --least_[right - 1];
    }
    lift_from(left / 2);
  }

  /// Calls `report(first, last)` for runs of slots that have reached the floor, if there are any.
  template <class Report>
  bool report_some(Report report) {
    if (least_[1] > floor_) return false;
    Index node = 1;
    while (node < blocks_) node = 2 * node + (least_[2 * node] == 0 ? 0 : 1);
    const std::int32_t limit = floor_ - least_[1];
    const Index end = (node - blocks_ + 1) * kBlock;
    for (Index slot = end - kBlock; slot < end; ++slot) {
      const Index first = slot;
      while (slot < end && counts_[slot] <= limit) counts_[slot++] += kReported;
      if (slot != first) report(first, slot - 1);
    }
    lift_block(node - blocks_);
    lift_from(node / 2);
    return true;
  }

 private:
  static constexpr Index kBlock = 16;
  static constexpr std::int32_t kReported = 1 << 30;

  void lower_in_block(Index block, Index begin, Index end) {
    std::int32_t* counts = &counts_[block * kBlock];
    for (Index i = 0; i < kBlock; ++i)
      counts[i] -= block * kBlock + i - begin < end - begin ? 1 : 0;
    lift_block(block);
  }
  void lift_block(Index block) {
    std::int32_t* counts = &counts_[block * kBlock];
    std::int32_t least = counts[0];
    for (Index i = 0; i < kBlock; ++i) least = std::min(least, counts[i]);
    for (Index i = 0; i < kBlock; ++i) counts[i] -= least;
    least_[blocks_ + block] += least;
  }
  bool lift(Index node) {
    const std::int32_t least = std::min(least_[2 * node], least_[2 * node + 1]);
    least_[2 * node] -= least;
    least_[2 * node + 1] -= least;
    least_[node] += least;
    return least != 0;
  }
  void lift_from(Index node) {
    while (node != 0 && lift(node)) node /= 2;
  }

  BigVector<std::int32_t> counts_;
  Index blocks_;
  BigVector<std::int32_t> least_;
  std::int32_t floor_;
};

}  // namespace linpoint::detail
