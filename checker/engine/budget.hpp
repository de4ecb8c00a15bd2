// The time, memory and steps that an engine may spend on one decision.
#pragma once

#include <atomic>
#include <cstdint>
#include <limits>
#include <linpoint/check.hpp>

#include "checker/base/host.hpp"

namespace linpoint::detail {

enum class Limit { none, steps, time, memory };

/// Thrown when the budget runs out in code that has no way to return `unknown`, such as a machine's
/// step. `run_search` catches it.
struct LimitReached {
  Limit limit;
};

/// Set by a signal handler to make every check and run in the process wind up.
inline std::atomic<bool> interrupted = false;

struct Budget {
  double deadline = std::numeric_limits<double>::infinity();
  std::size_t memory = std::numeric_limits<std::size_t>::max();
  std::uint64_t steps = std::numeric_limits<std::uint64_t>::max();
  bool wants_order = true;  // If not, an engine may leave it out of a pass.

  bool expired() const { return interrupted || now() > deadline; }

  /// The limit that has been reached, if any. The memory limit counts as reached at half, because a
  /// table doubles in size when it grows.
  Limit reached(std::uint64_t steps_taken, std::size_t bytes) const {
    if (bytes > memory / 2) return Limit::memory;
    if (expired()) return Limit::time;
    return steps_taken > steps ? Limit::steps : Limit::none;
  }
};

/// The budget for a check that starts now.
inline Budget budget_for(const CheckOptions& options) {
  return {.deadline = now() + options.timeout_seconds,
          .memory = options.max_memory != 0 ? options.max_memory : available_memory() / 2};
}

}  // namespace linpoint::detail
