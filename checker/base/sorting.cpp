#include "checker/base/sorting.hpp"

#include <array>
#include <bit>

namespace linpoint::detail {

void radix_sort(BigVector<SortEntry>& entries) {
  constexpr int kBits = 11;
  const auto less = [](const SortEntry& a, const SortEntry& b) { return a.key < b.key; };
  if (std::ranges::is_sorted(entries, less)) return;
  if (entries.size() < 200) return std::stable_sort(entries.begin(), entries.end(), less);

  const auto least = static_cast<std::uint64_t>(std::ranges::min(entries, less).key);
  const auto offset = [&](const SortEntry& e) { return static_cast<std::uint64_t>(e.key) - least; };
  std::uint64_t varying = 0;
  for (const SortEntry& entry : entries) varying |= offset(entry);

  BigVector<SortEntry> sorted(entries.size());
  while (varying != 0) {
    const int shift = std::countr_zero(varying);
    constexpr std::uint64_t mask = (1U << kBits) - 1;
    std::array<Index, mask + 2> start{};
    for (const SortEntry& entry : entries) ++start[(offset(entry) >> shift & mask) + 1];
    std::partial_sum(start.begin(), start.end(), start.begin());
    for (const SortEntry& entry : entries) sorted[start[offset(entry) >> shift & mask]++] = entry;
    entries.swap(sorted);
    varying &= ~(mask << shift);
  }
}

Indices sorted_items(BigVector<SortEntry> entries) {
  radix_sort(entries);
  Indices items(entries.size());
  for (std::size_t i = 0; i < items.size(); ++i) items[i] = entries[i].item;
  return items;
}

}  // namespace linpoint::detail
