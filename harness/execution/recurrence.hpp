// Tells a program that goes round in circles from one that only takes long.
//
// For a while, it notes the state of each thread at each step: its place, its registers, its stack,
// and the value that it is about to touch. If for as long again no thread shows a new state, the
// program makes no progress. A loop that counts, even in a register, never looks like that. A step
// costs microseconds here, so the scheduler looks ever more rarely.
#pragma once

#include <cstdint>
#include <unordered_set>

#include "harness/execution/access.hpp"
#include "harness/execution/range.hpp"
#include "harness/execution/thread_set.hpp"

namespace linpoint::detail {

class Recurrence {
 public:
  enum class Finding { none_yet, progress, circles };

  /// Each half of the look lasts for `steps`.
  void begin(std::uint32_t steps);
  void cancel() { left_ = 0; }
  bool is_looking() const { return left_ != 0; }
  /// Must be called on the thread itself, from within the hook of the access.
  Finding note(int thread, const Access& next, Range stack);
  /// The threads that took steps in the second half.
  const ThreadSet& circling() const { return circling_; }

 private:
  std::uint32_t half_ = 0;
  std::uint32_t left_ = 0;
  std::unordered_set<std::uint64_t> states_;  // Hashes. Two collide about once in 2^64 pairs.
  ThreadSet circling_;
};

}  // namespace linpoint::detail
