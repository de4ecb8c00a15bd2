#pragma once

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
  char* data() const { return reinterpret_cast<char*>(begin); }
};

/// Reserves memory, at the same address in every process if that is free, so that a subject which
/// hashes or compares addresses repeats itself in a replay. Throws `Error`.
Range reserve(int region, std::size_t bytes);

}  // namespace linpoint::detail
