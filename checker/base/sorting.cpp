#include "checker/base/sorting.hpp"

#include <array>
#include <bit>
#include <span>

#include "checker/base/parallel.hpp"

namespace linpoint::detail {

void radix_sort(BigVector<SortEntry>& entries) {
  constexpr int kBits = 11;
  const auto less = [](const SortEntry& a, const SortEntry& b) { return a.key < b.key; };
  if (std::ranges::is_sorted(entries, less)) return;
  if (entries.size() < 200) return std::stable_sort(entries.begin(), entries.end(), less);

  const Parts parts(count(entries));
  const auto least = static_cast<std::uint64_t>(std::ranges::min(entries, less).key);
  const auto offset = [least](const SortEntry& e) {
    return static_cast<std::uint64_t>(e.key) - least;
  };
  std::uint64_t varying = 0;
  for (const SortEntry& entry : entries) varying |= offset(entry);

  constexpr std::uint64_t mask = (1U << kBits) - 1;
  BigVector<SortEntry> sorted(entries.size());
  BigVector<std::array<Index, mask + 1>> starts(parts.count());  // By part, then digit.
  while (varying != 0) {
    const int shift = std::countr_zero(varying);
    const auto digit = [=](const SortEntry& entry) { return offset(entry) >> shift & mask; };
    parts.run([&, digit](Index part, Index begin, Index end) {
      auto& start = starts[part];
      start.fill(0);
      for (const SortEntry& entry : std::span(entries).subspan(begin, end - begin))
        ++start[digit(entry)];
    });
    Index total = 0;
    for (std::size_t d = 0; d <= mask; ++d) {
      for (auto& start : starts) {
        const Index size = start[d];
        start[d] = total;
        total += size;
      }
    }
    parts.run([&, digit, out = sorted.data()](Index part, Index begin, Index end) {
      auto& start = starts[part];
      for (const SortEntry& entry : std::span(entries).subspan(begin, end - begin))
        out[start[digit(entry)]++] = entry;
    });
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
