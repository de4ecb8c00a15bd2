#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

namespace linpoint::detail {

struct Range {
  std::uintptr_t begin = 0;
  std::size_t size = 0;

  static Range of(const void* first, const void* last) {
    const auto begin = reinterpret_cast<std::uintptr_t>(first);
    return {begin, reinterpret_cast<std::uintptr_t>(last) - begin};
  }
  bool holds(std::uintptr_t address) const { return address - begin < size; }
  bool overlaps(Range other) const { return begin < other.end() && other.begin < end(); }
  bool covers(Range other) const { return begin <= other.begin && other.end() <= end(); }
  /// The part that lies in another, which it must overlap.
  Range within(Range other) const {
    const std::uintptr_t first = std::max(begin, other.begin);
    return {first, std::min(end(), other.end()) - first};
  }
  std::uintptr_t end() const { return begin + size; }
  char* data() const { return reinterpret_cast<char*>(begin); }
};

/// `unit` is a power of two.
inline std::size_t round_up(std::size_t n, std::size_t unit) {
  return (n + unit - 1) & ~(unit - 1);
}

/// The parts of the subject's memory. Each has the same address in every process, if that is free,
/// so that a subject which hashes or compares addresses repeats itself in a replay.
enum class Region {
  heap,
  heap_shadow,
  stacks,
  heap_blocks,
  thread_storage,
  mappings,
  large_blocks
};

/// Some kernels give a process only 39 or 42 bits, and then the regions are closer and smaller.
bool has_wide_addresses();
std::uintptr_t address_of(Region region);

/// Throws `Error`.
Range reserve(Region region, std::size_t bytes);

}  // namespace linpoint::detail
