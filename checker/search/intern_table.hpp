#pragma once

#include <algorithm>
#include <cstdint>

#include "checker/base/big_vector.hpp"
#include "checker/base/random.hpp"

namespace linpoint::detail {

/// Gives each distinct row of `width` words a number, counting from 0. Rows are compared in full,
/// so a hash collision costs time and nothing else.
class InternTable {
 public:
  explicit InternTable(std::size_t width) : width_(width), slots_(64, 0) {}

  struct Interned {
    Index id;
    bool added;
  };

  Interned intern(const std::uint64_t* row) {
    const auto [slot, tag] = locate(row);
    if (slots_[slot] != 0) return {id_at(slot), false};
    rows_.insert(rows_.end(), row, row + width_);
    slots_[slot] = tag << 32 | ++size_;
    if (size_ > slots_.size() / 2) grow();
    return {size_ - 1, true};
  }

  bool contains(const std::uint64_t* row) const { return slots_[locate(row).first] != 0; }

  /// Valid until the next `intern`.
  const std::uint64_t* operator[](Index id) const { return &rows_[id * width_]; }
  std::size_t bytes() const {
    return size_ > kNone / 4 ? std::size_t{1} << 60 : bytes_of(rows_) + bytes_of(slots_);
  }

 private:
  Index id_at(std::size_t slot) const { return static_cast<Index>(slots_[slot]) - 1; }

  /// The row's slot, or the free one where it belongs; and its tag.
  std::pair<std::size_t, std::uint64_t> locate(const std::uint64_t* row) const {
    std::uint64_t hash = 0;
    for (std::size_t i = 0; i < width_; ++i) hash = combine(hash, row[i]);
    const std::uint64_t tag = hash >> 32;
    std::size_t slot = tag & (slots_.size() - 1);
    for (; slots_[slot] != 0; slot = (slot + 1) & (slots_.size() - 1)) {
      if (slots_[slot] >> 32 == tag && std::equal(row, row + width_, (*this)[id_at(slot)])) break;
    }
    return {slot, tag};
  }

  void grow() {
    BigVector<std::uint64_t> wider(slots_.size() * 2, 0);
    for (const std::uint64_t entry : slots_) {
      if (entry == 0) continue;
      std::size_t slot = entry >> 32 & (wider.size() - 1);
      while (wider[slot] != 0) slot = (slot + 1) & (wider.size() - 1);
      wider[slot] = entry;
    }
    slots_.swap(wider);
  }

  std::size_t width_;
  Index size_ = 0;
  BigVector<std::uint64_t> rows_;
  BigVector<std::uint64_t> slots_;  // The hash's top half, then id + 1.
};

}  // namespace linpoint::detail
