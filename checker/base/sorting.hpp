// Linear-time stable sorts.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>

#include "checker/base/big_vector.hpp"

namespace linpoint::detail {

inline Indices iota(Index size) {
  Indices all(size);
  std::iota(all.begin(), all.end(), 0);
  return all;
}

/// `items` in the order of `key(item)`, which is at most `largest`. `ends`, if given, gets for each
/// key the number of items with that key or a lower one.
template <class Key>
Indices counting_sort(const Indices& items, Index largest, Key key, Indices* ends = nullptr) {
  Indices start(std::size_t{largest} + 2, 0);
  for (const Index item : items) ++start[key(item) + 1];
  std::partial_sum(start.begin(), start.end(), start.begin());
  Indices sorted(items.size());
  for (const Index item : items) sorted[start[key(item)]++] = item;
  if (ends != nullptr) *ends = std::move(start);
  return sorted;
}

/// An item, and the number by which to sort it.
struct [[gnu::packed]] SortEntry {
  std::int64_t key;
  Index item;
};

/// Sorts by key, with a pass for every 11 bits in which the keys differ.
void radix_sort(BigVector<SortEntry>& entries);
Indices sorted_items(BigVector<SortEntry> entries);

}  // namespace linpoint::detail
