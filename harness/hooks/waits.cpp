// Waiting for another thread: condition variables, semaphores and barriers.
#include <fmt/core.h>
#include <pthread.h>
#include <semaphore.h>

#include "harness/hooks/sync.hpp"

namespace linpoint::detail {
namespace {

// Bits that glibc keeps in a condition variable.
constexpr unsigned kMonotonicCondition = 2;
constexpr unsigned kDestroyedCondition = 4;

/// What we keep in the last word of a semaphore or a barrier, which glibc does not use.
constexpr std::uint64_t kDestroyed = 0xde57'0ed0'de57'0ed0;
template <class Object>
std::uint64_t& mark_in(Object* object) {
  return reinterpret_cast<std::uint64_t*>(object + 1)[-1];
}

/// Under control, this is what a pthread_barrier_t holds.
struct [[gnu::may_alias]] BarrierState {
  unsigned parties;
  unsigned arrived;
};

Access reach_condition(const Interception& call, pthread_cond_t* condition, Access::Kind kind) {
  const Access access = call.waits().switch_point(kind, condition, call.pc);
  if ((condition->__data.__wrefs & kDestroyedCondition) != 0)
    used_after_destruction(call, condition, "condition variable");
  return access;
}

template <class Object>
Access reach_marked(const Interception& call, Object* object, Access::Kind kind, const char* what) {
  const Access access = call.waits().switch_point(kind, object, call.pc);
  if (mark_in(object) == kDestroyed) used_after_destruction(call, object, what);
  return access;
}

void check_no_waiters(const Interception& call, const void* object, const char* what) {
  call.run.note_effect(object, 0, Access::lock);
  if (call.run.threads.waiting_on(object).any())
    call.run.fail(StopReason::misuse, fmt::format("destroyed a {} on which a thread waits", what));
}

/// The real functions never wait here, so they can keep the count.
int wait_on_semaphore(const Interception& call, sem_t* semaphore, std::int64_t deadline) {
  for (;;) {
    const Access access = reach_marked(call, semaphore, Access::wait, "semaphore");
    if (sem_trywait(semaphore) == 0) {
      call.waits().acquire(semaphore);
      call.run.scheduler.memory_changed();
      return 0;
    }
    if (deadline == kNoWait) return fail_with(EAGAIN);
    if (const int error = sleep_on(call, access, {semaphore, deadline}, false))
      return fail_with(error);
  }
}

}  // namespace

int sleep_on(const Interception& call, const Access& on, const Wait& wait,
             bool may_wake_spuriously) {
  if (wait.deadline == kBadDeadline) return EINVAL;
  return call.waits().sleep(on, wait, may_wake_spuriously) == Waits::Woken::by_deadline ? ETIMEDOUT
                                                                                        : 0;
}

void used_after_destruction(const Interception& call, const volatile void* object,
                            const char* what) {
  const int owner = call.run.memory.owner_of(reinterpret_cast<std::uintptr_t>(object));
  // The destructor of a C++ object on another thread's stack has run, so its scope has ended.
  if (owner >= 0 && owner != call.run.thread() && call.from == Code::standard)
    call.run.fail(StopReason::dead_stack, "it had been destroyed");
  call.run.fail(StopReason::misuse, fmt::format("used a {} that had been destroyed", what));
}

// ---- Condition variables ----

int wait_on_condition(const Interception& call, pthread_cond_t* condition, pthread_mutex_t* mutex,
                      const timespec* until, std::optional<clockid_t> clock) {
  const Access access = reach_condition(call, condition, Access::wait);
  const bool monotonic = (condition->__data.__wrefs & kMonotonicCondition) != 0;
  const std::int64_t deadline =
      deadline_at(call.run, clock.value_or(monotonic ? CLOCK_MONOTONIC : CLOCK_REALTIME), until);
  if (deadline == kBadDeadline) return EINVAL;
  // No switch point lies between the unlock's effect and the sleep.
  if (const int error = unlock_mutex(call, mutex)) return error;
  const int result = sleep_on(call, access, {condition, deadline}, true);
  const int error = lock_mutex(call, mutex);
  return error != 0 ? error : result;
}

int signal_condition(const Interception& call, pthread_cond_t* condition, int most) {
  const Access access = reach_condition(call, condition, Access::notify);
  call.waits().full_fence();
  call.waits().wake(access, most);
  return 0;
}

int destroy_condition(const Interception& call, pthread_cond_t* condition) {
  check_no_waiters(call, condition, "condition variable");
  if (call.run.memory.is_put_back(reinterpret_cast<std::uintptr_t>(condition)))
    condition->__data.__wrefs |= kDestroyedCondition;
  return 0;
}

LINPOINT_INTERCEPT(int, pthread_cond_wait, pthread_cond_t* condition, pthread_mutex_t* mutex) {
  return wait_on_condition(*this, condition, mutex);
}

LINPOINT_INTERCEPT(int, pthread_cond_timedwait, pthread_cond_t* condition, pthread_mutex_t* mutex,
                   const timespec* until) {
  return wait_on_condition(*this, condition, mutex, until);
}

LINPOINT_INTERCEPT(int, pthread_cond_clockwait, pthread_cond_t* condition, pthread_mutex_t* mutex,
                   clockid_t clock, const timespec* until) {
  return wait_on_condition(*this, condition, mutex, until, clock);
}

LINPOINT_INTERCEPT(int, pthread_cond_signal, pthread_cond_t* condition) {
  return signal_condition(*this, condition, 1);
}

LINPOINT_INTERCEPT(int, pthread_cond_broadcast, pthread_cond_t* condition) {
  return signal_condition(*this, condition, Waits::kAll);
}

LINPOINT_INTERCEPT(int, pthread_cond_init, pthread_cond_t* condition,
                   const pthread_condattr_t* attributes) {
  return real(condition, attributes);  // The hook is for the function's version alone.
}

LINPOINT_INTERCEPT(int, pthread_cond_destroy, pthread_cond_t* condition) {
  return destroy_condition(*this, condition);
}

// ---- Semaphores ----

LINPOINT_INTERCEPT(int, sem_init, sem_t* semaphore, int shared, unsigned value) {
  mark_in(semaphore) = 0;
  return real(semaphore, shared, value);
}

LINPOINT_INTERCEPT(int, sem_destroy, sem_t* semaphore) {
  check_no_waiters(*this, semaphore, "semaphore");
  mark_in(semaphore) = kDestroyed;
  return 0;
}

LINPOINT_INTERCEPT(int, sem_wait, sem_t* semaphore) {
  return wait_on_semaphore(*this, semaphore, Wait::kForever);
}

LINPOINT_INTERCEPT(int, sem_timedwait, sem_t* semaphore, const timespec* until) {
  return wait_on_semaphore(*this, semaphore, deadline_at(run, CLOCK_REALTIME, until));
}

LINPOINT_INTERCEPT(int, sem_clockwait, sem_t* semaphore, clockid_t clock, const timespec* until) {
  return wait_on_semaphore(*this, semaphore, deadline_at(run, clock, until));
}

LINPOINT_INTERCEPT(int, sem_trywait, sem_t* semaphore) {
  return wait_on_semaphore(*this, semaphore, kNoWait);
}

LINPOINT_INTERCEPT(int, sem_post, sem_t* semaphore) {
  const Access access = reach_marked(*this, semaphore, Access::notify, "semaphore");
  waits().full_fence();
  waits().wake(access);
  waits().release(semaphore);
  return real(semaphore);
}

LINPOINT_INTERCEPT(int, sem_getvalue, sem_t* semaphore, int* out) {
  reach_marked(*this, semaphore, Access::wait, "semaphore");
  waits().acquire(semaphore);
  return real(semaphore, out);
}

// ---- Barriers ----

LINPOINT_INTERCEPT(int, pthread_barrier_init, pthread_barrier_t* barrier,
                   const pthread_barrierattr_t* /*attributes*/, unsigned parties) {
  *reinterpret_cast<BarrierState*>(barrier) = {parties, 0};
  mark_in(barrier) = 0;
  return parties != 0 ? 0 : EINVAL;
}

LINPOINT_INTERCEPT(int, pthread_barrier_destroy, pthread_barrier_t* barrier) {
  check_no_waiters(*this, barrier, "barrier");
  mark_in(barrier) = kDestroyed;
  return 0;
}

LINPOINT_INTERCEPT(int, pthread_barrier_wait, pthread_barrier_t* barrier) {
  const Access access = reach_marked(*this, barrier, Access::wait, "barrier");
  BarrierState& state = *reinterpret_cast<BarrierState*>(barrier);
  waits().release(barrier);
  if (++state.arrived < state.parties) return sleep_on(*this, access, {barrier}, false);
  state.arrived = 0;
  waits().acquire(barrier);
  waits().wake(access);
  return PTHREAD_BARRIER_SERIAL_THREAD;
}

}  // namespace linpoint::detail
