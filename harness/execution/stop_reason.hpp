#pragma once

namespace linpoint::detail {

/// Why a run stopped.
enum class StopReason {
  finished,
  crash,
  deadlock,
  livelock,
  use_after_free,
  double_free,
  blocking,
  out_of_bounds,
  failed_check,  // Of a test framework.
  exit_status,   // A program ended with a status other than 0.
  misuse,        // A call that POSIX or C++ leaves undefined.
  dead_stack,    // An access to a frame that has returned, or to a thread that has ended.
  limit,         // One of ours, and so no failure.
  abandoned,     // By its strategy, since the rest could show nothing new. No failure either.
};

}  // namespace linpoint::detail
