// Mutexes, shared mutexes and spin locks. Under explore a lock's state lives in its own first
// bytes, so it is reset with the rest of the subject's memory.
#include <pthread.h>

#include "harness/hooks/sync.hpp"

namespace linpoint::detail {
namespace {

/// Zero when the lock is free, as it is after any initializer.
struct [[gnu::may_alias]] LockState {
  std::int16_t owner;  // Thread + 1.
  std::int16_t holds;  // By the owner, or by readers.
};

/// What happens when the owner locks it again.
enum class Relock { deadlocks, counts, is_an_error };

struct LockRequest {
  volatile void* lock;
  Relock relock;
  bool shared = false;
};

LockRequest on_mutex(pthread_mutex_t* mutex) {
  const int type = mutex->__data.__kind & 3;
  return {mutex, type == PTHREAD_MUTEX_RECURSIVE    ? Relock::counts
                 : type == PTHREAD_MUTEX_ERRORCHECK ? Relock::is_an_error
                                                    : Relock::deadlocks};
}
LockRequest to_read(pthread_rwlock_t* lock) { return {lock, Relock::is_an_error, true}; }
LockRequest to_write(pthread_rwlock_t* lock) { return {lock, Relock::is_an_error}; }
LockRequest on_spin_lock(pthread_spinlock_t* lock) { return {lock, Relock::deadlocks}; }

LockState& state_of(volatile void* lock) {
  return *static_cast<LockState*>(const_cast<void*>(lock));
}
/// Readers release an object of their own, since they do not order one another.
volatile void* readers_of(volatile void* lock) { return &state_of(lock).holds; }
std::int16_t as_owner() { return static_cast<std::int16_t>(execution().thread() + 1); }

int acquire(LockRequest request, std::int64_t deadline, const void* pc) {
  LockState& state = state_of(request.lock);
  for (;;) {
    const Access access = execution().switch_point(Access::lock, request.lock, pc);
    const bool own = state.owner == as_owner();
    if (request.shared ? state.owner == 0
                       : state.holds == 0 || (own && request.relock == Relock::counts))
      break;
    execution().note_failure(Access::failed_lock);
    if (deadline == kNoWait) return EBUSY;
    if (own && request.relock == Relock::is_an_error) return EDEADLK;
    Wait wait = runtime().wait_until(request.lock, deadline);
    wait.holder = state.owner - 1;
    if (const int error = sleep_on(access, wait, false)) return error;
  }
  if (!request.shared) state.owner = as_owner();
  ++state.holds;
  execution().acquire(request.lock);
  if (!request.shared) execution().acquire(readers_of(request.lock));
  return 0;
}

int release(volatile void* lock, bool checks_owner, const void* pc) {
  LockState& state = state_of(lock);
  const Access access = execution().switch_point(Access::unlock, lock, pc);
  if (checks_owner && state.owner != as_owner()) return EPERM;
  if (state.holds == 0) execution().crash("unlocked a lock that was not locked");
  execution().release(state.owner != 0 ? lock : readers_of(lock));
  if (--state.holds != 0) return 0;
  state.owner = 0;
  execution().wake(access);
  return 0;
}

}  // namespace

int lock_mutex(pthread_mutex_t* mutex, const void* pc, std::int64_t deadline) {
  return acquire(on_mutex(mutex), deadline, pc);
}

int unlock_mutex(pthread_mutex_t* mutex, const void* pc) {
  return release(mutex, on_mutex(mutex).relock != Relock::deadlocks, pc);
}

// NOLINTBEGIN(bugprone-macro-parentheses)
#define LINPOINT_ACQUIRE(name, request, deadline, arguments, ...) \
  LINPOINT_HOOK(int, name, __VA_ARGS__) {                         \
    if (!exploring()) return maybe_delay(), name arguments;       \
    return acquire(request(lock), deadline, LINPOINT_CALLER);     \
  }
#define LINPOINT_WAYS(prefix, verb, Lock, request)                            \
  LINPOINT_ACQUIRE(prefix##verb, request, Wait::kForever, (lock), Lock* lock) \
  LINPOINT_ACQUIRE(prefix##try##verb, request, kNoWait, (lock), Lock* lock)
#define LINPOINT_TIMED(prefix, verb, Lock, request)                                             \
  LINPOINT_WAYS(prefix, verb, Lock, request)                                                    \
  LINPOINT_ACQUIRE(prefix##timed##verb, request, deadline_at(until), (lock, until), Lock* lock, \
                   const timespec* until)                                                       \
  LINPOINT_ACQUIRE(prefix##clock##verb, request, deadline_at(until), (lock, clock, until),      \
                   Lock* lock, clockid_t clock, const timespec* until)
// NOLINTEND(bugprone-macro-parentheses)

LINPOINT_TIMED(pthread_mutex_, lock, pthread_mutex_t, on_mutex)
LINPOINT_TIMED(pthread_rwlock_, rdlock, pthread_rwlock_t, to_read)
LINPOINT_TIMED(pthread_rwlock_, wrlock, pthread_rwlock_t, to_write)
LINPOINT_WAYS(pthread_spin_, lock, pthread_spinlock_t, on_spin_lock)

LINPOINT_HOOK(int, pthread_mutex_unlock, pthread_mutex_t* lock) {
  if (!exploring()) return maybe_delay(), pthread_mutex_unlock(lock);
  return unlock_mutex(lock, LINPOINT_CALLER);
}

LINPOINT_HOOK(int, pthread_rwlock_unlock, pthread_rwlock_t* lock) {
  if (!exploring()) return maybe_delay(), pthread_rwlock_unlock(lock);
  return release(lock, false, LINPOINT_CALLER);
}

LINPOINT_HOOK(int, pthread_spin_unlock, pthread_spinlock_t* lock) {
  if (!exploring()) return maybe_delay(), pthread_spin_unlock(lock);
  return release(lock, false, LINPOINT_CALLER);
}

LINPOINT_HOOK(int, pthread_spin_init, pthread_spinlock_t* lock, int sharing) {
  if (!exploring()) return pthread_spin_init(lock, sharing);
  *lock = 0;  // The real one starts at 1 on x86.
  return 0;
}

}  // namespace linpoint::detail
