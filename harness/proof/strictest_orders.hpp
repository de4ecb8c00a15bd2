// Lists the strictest real-time orders of calls that an execution allows.
//
// An execution says only that certain calls have begun by the time that another returns. The fewer
// of its calls overlap, the harder a history is to linearize. So it is enough to check the orders
// in which no invoke could be later and no response earlier (after Golovin, Kokologiannakis and
// Vafeiadis, "Relinche", 2025). There are at most as many of those as interleavings of whole calls.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <span>

namespace linpoint::detail {

using CallSet = std::uint64_t;  // A bit for each call.
inline constexpr std::size_t kMostOrderedCalls = 64;

struct CallBounds {
  CallSet previous = 0;  // The call before it in its thread, if there is one.
  CallSet begun = 0;     // Those that have begun by the time that it returns.
  bool returns = false;
};

/// Stamps from 0. A call that does not return has no response.
struct CallOrder {
  std::array<int, kMostOrderedCalls> invoke;
  std::array<int, kMostOrderedCalls> response;
};

/// Calls `stops` with each strictest order until it returns true, and returns whether it did. There
/// is no order at all if the bounds contradict each other.
bool any_strictest_order(std::span<const CallBounds> calls,
                         const std::function<bool(const CallOrder&)>& stops);

}  // namespace linpoint::detail
