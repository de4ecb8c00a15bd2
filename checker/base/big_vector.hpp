#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <new>
#include <utility>
#include <vector>

namespace linpoint::detail {

void* allocate_big(std::size_t bytes);
void release_big(void* block, std::size_t bytes);

/// Puts large blocks on huge pages, and leaves new elements of trivial types uninitialized. With
/// small pages, a check of a million operations spends more time on page faults than on its
/// algorithm.
template <class T>
struct BigAllocator {
  using value_type = T;
  BigAllocator() = default;
  template <class U>
  BigAllocator(const BigAllocator<U>& /*other*/) {}

  T* allocate(std::size_t n) { return static_cast<T*>(allocate_big(n * sizeof(T))); }
  void deallocate(T* block, std::size_t n) { release_big(block, n * sizeof(T)); }
  template <class U>
  void construct(U* place) {
    ::new (static_cast<void*>(place)) U;
  }
  friend bool operator==(BigAllocator, BigAllocator) = default;
};

template <class T>
using BigVector = std::vector<T, BigAllocator<T>>;

/// An operation's id, or a position in a timeline.
using Index = std::uint32_t;
using Indices = BigVector<Index>;
inline constexpr Index kNone = std::numeric_limits<Index>::max();

template <class Container>
Index count(const Container& container) {
  return static_cast<Index>(container.size());
}

template <class T>
std::size_t bytes_of(const BigVector<T>& vector) {
  return vector.capacity() * sizeof(T);
}

}  // namespace linpoint::detail
