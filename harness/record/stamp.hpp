// Stamps that are sure to enclose an operation.
//
// A bare clock read is not enough: a store can still be in the store buffer when the response stamp
// is read, and the processor can start the operation's loads before it reads the invoke stamp.
// Either makes a correct structure look stale.
#pragma once

#include <chrono>
#include <cstdint>

#include "harness/platform/platform.hpp"

namespace linpoint::detail {

inline std::int64_t clock_nanoseconds() {
  const auto since = std::chrono::steady_clock::now().time_since_epoch();
  return std::chrono::duration_cast<std::chrono::nanoseconds>(since).count();
}

/// Nothing after this starts until the clock has been read.
inline std::int64_t invoke_stamp() {
  const std::int64_t stamp = clock_nanoseconds();
  platform::fence_after_clock();
  return stamp;
}

/// Everything before this is visible to all threads before the clock is read.
inline std::int64_t response_stamp() {
  platform::fence_before_clock();
  return clock_nanoseconds();
}

}  // namespace linpoint::detail
