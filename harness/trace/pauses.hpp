// The places in a traced run where a thread gave way though it could have gone on.
#pragma once

#include "harness/execution/run.hpp"
#include "harness/trace/tracer.hpp"

namespace linpoint::detail {

struct Pause {
  std::size_t last;    // The index of the thread's last event before it.
  std::size_t resume;  // That of its next, or the number of events if the run ended first.
  /// False if it had just started another thread, which may as well run first.
  bool is_preemption;
};

/// In order. A thread that waits by spinning is not paused.
std::vector<Pause> pauses_in(const std::vector<Event>& events, const Run& ended);

}  // namespace linpoint::detail
