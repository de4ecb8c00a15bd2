// What an engine is given, and what it answers.
#pragma once

#include <atomic>
#include <cstdint>
#include <limits>
#include <string_view>

#include <linpoint/result.hpp>

#include "checker/base/big_vector.hpp"
#include "checker/base/machine.hpp"

namespace linpoint::detail {

enum class Limit { none, steps, time, memory };

/// Thrown where an engine cannot return.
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

  /// The limit that has been reached, if any. Tables double, so only half of the memory is used.
  Limit reached(std::uint64_t steps_taken, std::size_t bytes) const {
    if (bytes > memory / 2) return Limit::memory;
    if (expired()) return Limit::time;
    return steps_taken > steps ? Limit::steps : Limit::none;
  }
};

/// Operations are named by their positions in the timeline that was decided.
struct Decision {
  Verdict verdict = Verdict::unknown;
  Indices order = {};     // On a pass, a linearization.
  Indices suspects = {};  // Otherwise, where the trouble is, if the engine knows.
  Limit limit = Limit::none;
  std::string_view engine = "search";

  static Decision pass(Indices order) { return {Verdict::linearizable, std::move(order)}; }
  static Decision violation(Indices suspects) {
    return {Verdict::violation, {}, std::move(suspects)};
  }
  static Decision unknown(Limit limit, Indices suspects = {}) {
    return {Verdict::unknown, {}, std::move(suspects), limit};
  }
};

}  // namespace linpoint::detail
