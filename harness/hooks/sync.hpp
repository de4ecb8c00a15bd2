// Locks, waits and threads under explore, in the terms that pthreads, C11 threads and libstdc++
// share. Each returns 0 or an error number.
#pragma once

#include <pthread.h>

#include "harness/hooks/hook.hpp"
#include "harness/hooks/runtime.hpp"

namespace linpoint::detail {

inline constexpr std::int64_t kNoWait = -1;  // A deadline, for a try.

/// Null means none.
inline std::int64_t deadline_at(const timespec* time) {
  return time != nullptr ? Runtime::at(*time) : Wait::kForever;
}

int lock_mutex(pthread_mutex_t* mutex, const void* pc, std::int64_t deadline = Wait::kForever);
int unlock_mutex(pthread_mutex_t* mutex, const void* pc);

int wait_on_condition(const void* condition, pthread_mutex_t* mutex, std::int64_t deadline,
                      const void* pc);
/// Wakes up to `most` threads, and returns how many.
int notify(const void* object, int most, const void* pc, std::uint32_t mask = ~0U);

/// Sleeps as long as `*word` is `value`. EAGAIN if it is not.
int wait_on_futex(const int* word, int value, std::int64_t deadline, const void* pc,
                  std::uint32_t mask = ~0U);

/// Sleeps, and moves the clock on if that ends by the deadline.
int sleep_on(const Access& on, const Wait& wait, bool may_wake_spuriously);

/// Calls `initialize` unless that has been done for this flag.
void run_once(void* flag, void (*initialize)(), const void* pc);

void start_thread(pthread_t* handle, std::function<void*()> main, bool detached, const void* pc);
int join_thread(pthread_t handle, void** result, const void* pc);

}  // namespace linpoint::detail
