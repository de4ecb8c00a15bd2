// Mutexes, shared mutexes and spin locks. Under explore a lock's state lives in its own first
// bytes, so it is reset with the rest of the subject's memory.
#include <pthread.h>

#include <cerrno>

#include "harness/hooks/hook.hpp"

namespace linpoint::detail {
namespace {

enum class Patience { none, until_deadline, endless };

/// Zero when the lock is free, as it is after any initializer.
struct [[gnu::may_alias]] LockState {
  std::int16_t owner;  // Thread + 1.
  std::int16_t holds;  // By the owner, or by readers.
};

struct Request {
  bool shared = false;
  bool recursive = false;
  Patience patience = Patience::endless;
  const timespec* deadline = nullptr;
};

int acquire(Scheduler& scheduler, volatile void* lock, Request request, const void* pc) {
  LockState& state = *static_cast<LockState*>(const_cast<void*>(lock));
  const auto self = static_cast<std::int16_t>(scheduler.thread() + 1);
  for (;;) {
    const Access access = sync_point(scheduler, Access::lock, lock, pc);
    if (request.shared ? state.owner == 0
                       : state.holds == 0 || (request.recursive && state.owner == self))
      break;
    if (scheduler.tracer() != nullptr) scheduler.tracer()->amend(Access::failed_lock);
    if (request.patience == Patience::none) return EBUSY;
    if (!scheduler.block(access, state.owner - 1, request.patience == Patience::until_deadline)) {
      return pass_time(scheduler, *request.deadline), ETIMEDOUT;
    }
  }
  if (!request.shared) state.owner = self;
  ++state.holds;
  return 0;
}

int release(Scheduler& scheduler, volatile void* lock, const void* pc) {
  LockState& state = *static_cast<LockState*>(const_cast<void*>(lock));
  sync_point(scheduler, Access::unlock, lock, pc);
  if (state.holds == 0) scheduler.crash("unlocked a lock that was not locked");
  if (--state.holds != 0) return 0;
  state.owner = 0;
  scheduler.wake(lock);
  return 0;
}

Request on_mutex(const pthread_mutex_t* mutex, Patience patience,
                 const timespec* deadline = nullptr) {
  return {false, (mutex->__data.__kind & 3) == PTHREAD_MUTEX_RECURSIVE, patience, deadline};
}

template <bool shared>
Request on_other(const volatile void* /*lock*/, Patience patience,
                 const timespec* deadline = nullptr) {
  return {shared, false, patience, deadline};
}

}  // namespace

int lock_mutex(Scheduler& scheduler, pthread_mutex_t* mutex, const void* pc) {
  return acquire(scheduler, mutex, on_mutex(mutex, Patience::endless), pc);
}

int unlock_mutex(Scheduler& scheduler, pthread_mutex_t* mutex, const void* pc) {
  return release(scheduler, mutex, pc);
}

// NOLINTBEGIN(bugprone-macro-parentheses)
#define LINPOINT_ACQUIRE(name, request, arguments, ...)                     \
  LINPOINT_HOOK(int, name, __VA_ARGS__) {                                   \
    if (Scheduler::active == nullptr) return maybe_delay(), name arguments; \
    return acquire(*Scheduler::active, lock, request, LINPOINT_CALLER);     \
  }
#define LINPOINT_RELEASE(name, Lock)                                    \
  LINPOINT_HOOK(int, name, Lock* lock) {                                \
    if (Scheduler::active == nullptr) return maybe_delay(), name(lock); \
    return release(*Scheduler::active, lock, LINPOINT_CALLER);          \
  }
#define LINPOINT_WAYS(prefix, verb, Lock, request)                                     \
  LINPOINT_ACQUIRE(prefix##verb, request(lock, Patience::endless), (lock), Lock* lock) \
  LINPOINT_ACQUIRE(prefix##try##verb, request(lock, Patience::none), (lock), Lock* lock)
#define LINPOINT_TIMED(prefix, verb, Lock, request)                                     \
  LINPOINT_WAYS(prefix, verb, Lock, request)                                            \
  LINPOINT_ACQUIRE(prefix##timed##verb, request(lock, Patience::until_deadline, until), \
                   (lock, until), Lock* lock, const timespec* until)                    \
  LINPOINT_ACQUIRE(prefix##clock##verb, request(lock, Patience::until_deadline, until), \
                   (lock, clock, until), Lock* lock, clockid_t clock, const timespec* until)
// NOLINTEND(bugprone-macro-parentheses)

LINPOINT_TIMED(pthread_mutex_, lock, pthread_mutex_t, on_mutex)
LINPOINT_TIMED(pthread_rwlock_, rdlock, pthread_rwlock_t, on_other<true>)
LINPOINT_TIMED(pthread_rwlock_, wrlock, pthread_rwlock_t, on_other<false>)
LINPOINT_WAYS(pthread_spin_, lock, pthread_spinlock_t, on_other<false>)
LINPOINT_RELEASE(pthread_mutex_unlock, pthread_mutex_t)
LINPOINT_RELEASE(pthread_rwlock_unlock, pthread_rwlock_t)
LINPOINT_RELEASE(pthread_spin_unlock, pthread_spinlock_t)

LINPOINT_HOOK(int, pthread_spin_init, pthread_spinlock_t* lock, int sharing) {
  if (Scheduler::active == nullptr) return pthread_spin_init(lock, sharing);
  *lock = 0;  // The real one starts at 1 on x86.
  return 0;
}

}  // namespace linpoint::detail
