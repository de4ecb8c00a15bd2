#pragma once

#include <bit>
#include <cstdint>
#include <vector>

#include "checker/base/big_vector.hpp"

namespace linpoint::detail {

/// A set of indices below a bound, with successor and predecessor in O(log n), to base 64. It is a
/// bitmap, with further levels above it that have a bit for each non-zero word of the level below.
class IndexSet {
 public:
  explicit IndexSet(Index bound, bool full = false) {
    std::size_t words = bound;
    do {
      words = words / 64 + 1;
      levels_.emplace_back(words, 0);
    } while (words > 1);
    for (Index i = 0; full && i < bound; ++i) insert(i);
  }

  void insert(Index i) {
    for (auto& level : levels_) {
      const std::uint64_t before = level[i / 64];
      level[i / 64] |= bit(i);
      if (before != 0) return;
      i /= 64;
    }
  }

  void erase(Index i) {
    for (auto& level : levels_) {
      if ((level[i / 64] &= ~bit(i)) != 0) return;
      i /= 64;
    }
  }

  /// The least member from `i` up, or kNone. `i` may equal the bound.
  Index next(Index i, std::size_t depth = 0) const {
    if (depth == levels_.size()) return kNone;
    const auto& level = levels_[depth];
    if (const std::uint64_t word = level[i / 64] & ~(bit(i) - 1)) return i / 64 * 64 + lowest(word);
    const Index up = next(i / 64 + 1, depth + 1);
    return up == kNone ? kNone : up * 64 + lowest(level[up]);
  }

  /// The greatest member from `i` down, or kNone.
  Index previous(Index i, std::size_t depth = 0) const {
    const auto& level = levels_[depth];
    if (const std::uint64_t word = level[i / 64] & (bit(i) * 2 - 1)) {
      return i / 64 * 64 + highest(word);
    }
    const Index up = i < 64 ? kNone : previous(i / 64 - 1, depth + 1);
    return up == kNone ? kNone : up * 64 + highest(level[up]);
  }

 private:
  static std::uint64_t bit(Index i) { return std::uint64_t{1} << i % 64; }
  static Index lowest(std::uint64_t word) { return static_cast<Index>(std::countr_zero(word)); }
  static Index highest(std::uint64_t word) {
    return static_cast<Index>(63 - std::countl_zero(word));
  }

  std::vector<std::vector<std::uint64_t>> levels_;
};

}  // namespace linpoint::detail
