// Waiting for another thread: condition variables, futexes (and so atomic::wait) and semaphores.
#include <linux/futex.h>
#include <pthread.h>
#include <semaphore.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <condition_variable>
#include <cstdarg>

#include "harness/hooks/hook.hpp"

namespace linpoint::detail {
namespace {

int wait_on_condition(const void* condition, pthread_mutex_t* mutex, const timespec* deadline,
                      const void* pc) {
  Scheduler& scheduler = *Scheduler::active;
  const Access access = sync_point(scheduler, Access::wait, condition, pc);
  unlock_mutex(scheduler, mutex, pc);  // No switch point lies between its effect and the wait.
  const bool woken = wait_for_wake(scheduler, access, deadline);
  lock_mutex(scheduler, mutex, pc);
  return woken ? 0 : ETIMEDOUT;
}

int failure(int number) {
  errno = number;
  return -1;
}

long futex(const int* word, int operation, int value, const timespec* timeout, const void* pc) {
  Scheduler& scheduler = *Scheduler::active;
  const int command = operation & FUTEX_CMD_MASK;
  if (command == FUTEX_WAKE || command == FUTEX_WAKE_BITSET) return notify(word, value, pc);
  if (command != FUTEX_WAIT && command != FUTEX_WAIT_BITSET) return failure(ENOSYS);
  const Access access = sync_point(scheduler, Access::wait, word, pc);
  if (*word != value) return failure(EAGAIN);
  if (scheduler.block(access, -1, timeout != nullptr)) return 0;
  command == FUTEX_WAIT ? spend_time(scheduler, *timeout) : pass_time(scheduler, *timeout);
  return failure(ETIMEDOUT);
}

/// The real functions never wait here, so they can keep the count.
int wait_on_semaphore(sem_t* semaphore, const timespec* deadline, const void* pc) {
  Scheduler& scheduler = *Scheduler::active;
  for (;;) {
    const Access access = sync_point(scheduler, Access::wait, semaphore, pc);
    if (sem_trywait(semaphore) == 0) return scheduler.changed(), 0;
    if (!wait_for_wake(scheduler, access, deadline)) return failure(ETIMEDOUT);
  }
}

}  // namespace

bool wait_for_wake(Scheduler& scheduler, const Access& on, const timespec* deadline) {
  if (scheduler.block(on, -1, deadline != nullptr)) return true;
  pass_time(scheduler, *deadline);
  return false;
}

int notify(const void* object, int most, const void* pc) {
  sync_point(*Scheduler::active, Access::notify, object, pc);
  return Scheduler::active->wake(object, most);
}

using Condition = std::condition_variable;

LINPOINT_HOOK(void, _ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE, Condition* condition,
              std::unique_lock<std::mutex>& lock) {
  if (Scheduler::active == nullptr) return condition->wait(lock);  // NOLINT: the caller loops.
  wait_on_condition(condition->native_handle(), lock.mutex()->native_handle(), nullptr,
                    LINPOINT_CALLER);
}

LINPOINT_HOOK(void, _ZNSt18condition_variable10notify_oneEv, Condition* condition) {
  if (Scheduler::active == nullptr) return condition->notify_one();
  notify(condition->native_handle(), 1, LINPOINT_CALLER);
}

LINPOINT_HOOK(void, _ZNSt18condition_variable10notify_allEv, Condition* condition) {
  if (Scheduler::active == nullptr) return condition->notify_all();
  notify(condition->native_handle(), kMostFibers, LINPOINT_CALLER);
}

LINPOINT_HOOK(int, pthread_cond_wait, pthread_cond_t* condition, pthread_mutex_t* mutex) {
  if (Scheduler::active == nullptr) return pthread_cond_wait(condition, mutex);
  return wait_on_condition(condition, mutex, nullptr, LINPOINT_CALLER);
}

LINPOINT_HOOK(int, pthread_cond_timedwait, pthread_cond_t* condition, pthread_mutex_t* mutex,
              const timespec* until) {
  if (Scheduler::active == nullptr) return pthread_cond_timedwait(condition, mutex, until);
  return wait_on_condition(condition, mutex, until, LINPOINT_CALLER);
}

LINPOINT_HOOK(int, pthread_cond_clockwait, pthread_cond_t* condition, pthread_mutex_t* mutex,
              clockid_t clock, const timespec* until) {
  if (Scheduler::active == nullptr) return pthread_cond_clockwait(condition, mutex, clock, until);
  return wait_on_condition(condition, mutex, until, LINPOINT_CALLER);
}

LINPOINT_HOOK(int, pthread_cond_signal, pthread_cond_t* condition) {
  if (Scheduler::active == nullptr) return pthread_cond_signal(condition);
  return notify(condition, 1, LINPOINT_CALLER), 0;
}

LINPOINT_HOOK(int, pthread_cond_broadcast, pthread_cond_t* condition) {
  if (Scheduler::active == nullptr) return pthread_cond_broadcast(condition);
  return notify(condition, kMostFibers, LINPOINT_CALLER), 0;
}

LINPOINT_HOOK(int, sem_wait, sem_t* semaphore) {
  if (Scheduler::active == nullptr) return sem_wait(semaphore);
  return wait_on_semaphore(semaphore, nullptr, LINPOINT_CALLER);
}

LINPOINT_HOOK(int, sem_timedwait, sem_t* semaphore, const timespec* until) {
  if (Scheduler::active == nullptr) return sem_timedwait(semaphore, until);
  return wait_on_semaphore(semaphore, until, LINPOINT_CALLER);
}

LINPOINT_HOOK(int, sem_clockwait, sem_t* semaphore, clockid_t clock, const timespec* until) {
  if (Scheduler::active == nullptr) return sem_clockwait(semaphore, clock, until);
  return wait_on_semaphore(semaphore, until, LINPOINT_CALLER);
}

LINPOINT_HOOK(int, sem_trywait, sem_t* semaphore) {
  if (Scheduler::active != nullptr)
    sync_point(*Scheduler::active, Access::wait, semaphore, LINPOINT_CALLER);
  return sem_trywait(semaphore);
}

LINPOINT_HOOK(int, sem_post, sem_t* semaphore) {
  if (Scheduler::active != nullptr) notify(semaphore, kMostFibers, LINPOINT_CALLER);
  return sem_post(semaphore);
}

LINPOINT_HOOK(long, syscall, long number, ...) {
  std::va_list list;
  va_start(list, number);
  std::array<long, 6> a{};
  for (long& argument : a) argument = va_arg(list, long);
  va_end(list);
  if (Scheduler::active != nullptr && number == SYS_futex) {
    return futex(reinterpret_cast<const int*>(a[0]), static_cast<int>(a[1]), static_cast<int>(a[2]),
                 reinterpret_cast<const timespec*>(a[3]), LINPOINT_CALLER);
  }
  if (Scheduler::active != nullptr && number == SYS_gettid) return logical_thread_id();
  return syscall(number, a[0], a[1], a[2], a[3], a[4], a[5]);
}

}  // namespace linpoint::detail
