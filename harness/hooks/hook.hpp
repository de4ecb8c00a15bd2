// The functions that a subject's instrumented twin calls.
//
// cmake/Isolate.cmake points each reference to X in the twin at linpoint_hook_X, for every such
// function in this library. Nothing else in the program is affected. Under explore a hook works
// through the scheduler. Under stress it may delay, and then does what X does.
#pragma once

#include <pthread.h>

#include "harness/execution/scheduler.hpp"
#include "harness/hooks/delays.hpp"

#define LINPOINT_HOOK(result, name, ...) extern "C" result linpoint_hook_##name(__VA_ARGS__)
#define LINPOINT_CALLER __builtin_return_address(0)

namespace linpoint::detail {

/// Returns whether the scheduler has the access. Only one thread runs then, so it can be a plain
/// one.
[[gnu::always_inline]] inline bool announce(const Access& access) {
  if (Scheduler::active == nullptr) return maybe_delay(), false;
  Scheduler::active->access(access);
  return true;
}

/// A switch point that is no access to a value: a lock, a wait or a wake.
inline Access sync_point(Scheduler& scheduler, Access::Kind kind, const volatile void* object,
                         const void* pc) {
  const Access access{object, 0, kind, __ATOMIC_SEQ_CST, pc};
  scheduler.access(access);
  return access;
}

/// Moves the subject's clock on: to a deadline that it has waited for, or by a duration.
void pass_time(Scheduler& scheduler, const timespec& until);
void spend_time(Scheduler& scheduler, const timespec& duration);

inline int logical_thread_id() { return 1000 + Scheduler::active->thread(); }

/// Locks and unlocks a mutex under the scheduler. Returns 0 or an error number.
int lock_mutex(Scheduler& scheduler, pthread_mutex_t* mutex, const void* pc);
int unlock_mutex(Scheduler& scheduler, pthread_mutex_t* mutex, const void* pc);

/// Blocks until a `notify`. Returns false if the deadline, which may be null, came first.
bool wait_for_wake(Scheduler& scheduler, const Access& on, const timespec* deadline);
/// Wakes up to `most` threads, and returns how many.
int notify(const void* object, int most, const void* pc);

/// Keeps the thread-specific keys made so far; deletes those made since.
void keep_thread_keys();
void forget_thread_keys();

}  // namespace linpoint::detail
