// Running in a program that was built with -fsanitize=thread.
//
// An installed linpoint is not instrumented, so the sanitizer does not see its atomic operations.
// It would take the harness's hand-over of a structure from one thread to another for a data race.
#pragma once

// The sanitizer's runtime defines these. Without it they are null.
extern "C" {
[[gnu::weak]] void __tsan_acquire(void* address);
[[gnu::weak]] void __tsan_release(void* address);
}

namespace linpoint::detail {

inline bool under_thread_sanitizer() { return __tsan_acquire != nullptr; }

/// Tells the sanitizer that what this thread has done so far happens before what any thread does
/// after a later `sanitizer_acquire` of the same address.
inline void sanitizer_release(void* address) {
  if (under_thread_sanitizer()) __tsan_release(address);
}

inline void sanitizer_acquire(void* address) {
  if (under_thread_sanitizer()) __tsan_acquire(address);
}

}  // namespace linpoint::detail
