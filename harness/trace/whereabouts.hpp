// What must be noted while a thread runs, so that its stack and thread-local variables can be named
// after it has gone.
#pragma once

#include <array>
#include <cstdint>

#include "harness/debuginfo/stack_frame.hpp"
#include "harness/platform/platform.hpp"

namespace linpoint::detail {

/// Call both methods on the thread that made the event, while its frames are still on the stack.
struct Whereabouts {
  std::uintptr_t thread_pointer = 0;
  /// The thread's frames that hold the event's address, and those that its value points into.
  std::array<debuginfo::StackFrame, 3> frames = {};

  void note_address(std::uintptr_t address) {
    thread_pointer = reinterpret_cast<std::uintptr_t>(__builtin_thread_pointer());
    frames[0] = debuginfo::frame_holding(address);
  }
  /// For an event that has written `words`.
  void note_value(const std::array<std::uint64_t, 2>& words) {
    frames[1] = debuginfo::frame_holding(platform::untagged(words[0]));
    frames[2] = debuginfo::frame_holding(platform::untagged(words[1]));
  }
};

}  // namespace linpoint::detail
