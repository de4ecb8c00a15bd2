// Waiting for another thread: condition variables, semaphores and barriers.
#include <pthread.h>
#include <semaphore.h>

#include <condition_variable>

#include "harness/hooks/sync.hpp"

namespace linpoint::detail {
namespace {

/// The real functions never wait here, so they can keep the count.
int wait_on_semaphore(sem_t* semaphore, std::int64_t deadline, const void* pc) {
  for (;;) {
    const Access access = execution().switch_point(Access::wait, semaphore, pc);
    if (sem_trywait(semaphore) == 0) {
      execution().acquire(semaphore);
      return execution().state_changed(), 0;
    }
    if (deadline == kNoWait) return fail_with(EAGAIN);
    if (const int error = sleep_on(access, runtime().wait_until(semaphore, deadline), false))
      return fail_with(error);
  }
}

/// Under explore, this is what a pthread_barrier_t holds.
struct [[gnu::may_alias]] BarrierState {
  unsigned parties;
  unsigned arrived;
};

}  // namespace

int sleep_on(const Access& on, const Wait& wait, bool may_wake_spuriously) {
  if (execution().sleep(on, wait, may_wake_spuriously) != Execution::Woken::by_deadline) return 0;
  runtime().advance_clock(wait.deadline);
  return ETIMEDOUT;
}

int notify(const void* object, int most, const void* pc, std::uint32_t mask) {
  const Access access = execution().switch_point(Access::notify, object, pc);
  execution().full_fence();
  return execution().wake(access, most, mask);
}

int wait_on_condition(const void* condition, pthread_mutex_t* mutex, std::int64_t deadline,
                      const void* pc) {
  const Access access = execution().switch_point(Access::wait, condition, pc);
  // No switch point lies between the unlock's effect and the sleep.
  if (const int error = unlock_mutex(mutex, pc)) return error;
  const int result = sleep_on(access, runtime().wait_until(condition, deadline), true);
  lock_mutex(mutex, pc);
  return result;
}

// ---- Condition variables ----

using Condition = std::condition_variable;

LINPOINT_HOOK(void, _ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE, Condition* condition,
              std::unique_lock<std::mutex>& lock) {
  if (!exploring()) return condition->wait(lock);  // NOLINT: the caller loops.
  wait_on_condition(condition->native_handle(), lock.mutex()->native_handle(), Wait::kForever,
                    LINPOINT_CALLER);
}

LINPOINT_HOOK(void, _ZNSt18condition_variable10notify_oneEv, Condition* condition) {
  if (!exploring()) return condition->notify_one();
  notify(condition->native_handle(), 1, LINPOINT_CALLER);
}

LINPOINT_HOOK(void, _ZNSt18condition_variable10notify_allEv, Condition* condition) {
  if (!exploring()) return condition->notify_all();
  notify(condition->native_handle(), kMostLogicalThreads, LINPOINT_CALLER);
}

LINPOINT_HOOK(int, pthread_cond_wait, pthread_cond_t* condition, pthread_mutex_t* mutex) {
  if (!exploring()) return pthread_cond_wait(condition, mutex);
  return wait_on_condition(condition, mutex, Wait::kForever, LINPOINT_CALLER);
}

LINPOINT_HOOK(int, pthread_cond_timedwait, pthread_cond_t* condition, pthread_mutex_t* mutex,
              const timespec* until) {
  if (!exploring()) return pthread_cond_timedwait(condition, mutex, until);
  return wait_on_condition(condition, mutex, deadline_at(until), LINPOINT_CALLER);
}

LINPOINT_HOOK(int, pthread_cond_clockwait, pthread_cond_t* condition, pthread_mutex_t* mutex,
              clockid_t clock, const timespec* until) {
  if (!exploring()) return pthread_cond_clockwait(condition, mutex, clock, until);
  return wait_on_condition(condition, mutex, deadline_at(until), LINPOINT_CALLER);
}

LINPOINT_HOOK(int, pthread_cond_signal, pthread_cond_t* condition) {
  if (!exploring()) return pthread_cond_signal(condition);
  return notify(condition, 1, LINPOINT_CALLER), 0;
}

LINPOINT_HOOK(int, pthread_cond_broadcast, pthread_cond_t* condition) {
  if (!exploring()) return pthread_cond_broadcast(condition);
  return notify(condition, kMostLogicalThreads, LINPOINT_CALLER), 0;
}

// ---- Semaphores ----

LINPOINT_HOOK(int, sem_wait, sem_t* semaphore) {
  if (!exploring()) return sem_wait(semaphore);
  return wait_on_semaphore(semaphore, Wait::kForever, LINPOINT_CALLER);
}

LINPOINT_HOOK(int, sem_timedwait, sem_t* semaphore, const timespec* until) {
  if (!exploring()) return sem_timedwait(semaphore, until);
  return wait_on_semaphore(semaphore, deadline_at(until), LINPOINT_CALLER);
}

LINPOINT_HOOK(int, sem_clockwait, sem_t* semaphore, clockid_t clock, const timespec* until) {
  if (!exploring()) return sem_clockwait(semaphore, clock, until);
  return wait_on_semaphore(semaphore, deadline_at(until), LINPOINT_CALLER);
}

LINPOINT_HOOK(int, sem_trywait, sem_t* semaphore) {
  if (!exploring()) return sem_trywait(semaphore);
  return wait_on_semaphore(semaphore, kNoWait, LINPOINT_CALLER);
}

LINPOINT_HOOK(int, sem_post, sem_t* semaphore) {
  if (exploring()) {
    notify(semaphore, kMostLogicalThreads, LINPOINT_CALLER);
    execution().release(semaphore);
  }
  return sem_post(semaphore);
}

LINPOINT_HOOK(int, sem_getvalue, sem_t* semaphore, int* out) {
  if (exploring()) {
    execution().switch_point(Access::wait, semaphore, LINPOINT_CALLER);
    execution().acquire(semaphore);
  }
  return sem_getvalue(semaphore, out);
}

// ---- Barriers ----

LINPOINT_HOOK(int, pthread_barrier_init, pthread_barrier_t* barrier,
              const pthread_barrierattr_t* attributes, unsigned parties) {
  if (!exploring()) return pthread_barrier_init(barrier, attributes, parties);
  *reinterpret_cast<BarrierState*>(barrier) = {parties, 0};
  return parties != 0 ? 0 : EINVAL;
}

LINPOINT_HOOK(int, pthread_barrier_destroy, pthread_barrier_t* barrier) {
  return exploring() ? 0 : pthread_barrier_destroy(barrier);
}

LINPOINT_HOOK(int, pthread_barrier_wait, pthread_barrier_t* barrier) {
  if (!exploring()) return pthread_barrier_wait(barrier);
  const Access access = execution().switch_point(Access::wait, barrier, LINPOINT_CALLER);
  BarrierState& state = *reinterpret_cast<BarrierState*>(barrier);
  execution().release(barrier);
  if (++state.arrived < state.parties) return sleep_on(access, {.object = barrier}, false);
  state.arrived = 0;
  execution().acquire(barrier);
  execution().wake(access);
  return PTHREAD_BARRIER_SERIAL_THREAD;
}

}  // namespace linpoint::detail
