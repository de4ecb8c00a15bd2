#pragma once

#include <cstddef>

namespace linpoint::detail {

/// The allocator for what libc allocates while `Running::allocates_for_us` is set. Only the runtime
/// of `linpoint run` has one.
struct HostAllocator {
  void* (*allocate)(std::size_t size, std::size_t alignment);
  /// 0 for memory from elsewhere.
  std::size_t (*size_of)(void* pointer);
  void (*release)(void* pointer);
};

extern constinit const HostAllocator* host_allocator;

}  // namespace linpoint::detail
