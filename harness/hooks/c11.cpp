// C11's <threads.h>. In glibc its objects are those of pthreads under other names.
#include <threads.h>

#include "harness/hooks/sync.hpp"

namespace linpoint::detail {
namespace {

int c11_status(int error) {
  return error == 0           ? thrd_success
         : error == EBUSY     ? thrd_busy
         : error == ETIMEDOUT ? thrd_timedout
                              : thrd_error;
}

void* as_pointer(int number) { return reinterpret_cast<void*>(static_cast<std::intptr_t>(number)); }

}  // namespace

LINPOINT_INTERCEPT(int, mtx_lock, pthread_mutex_t* mutex) {
  return c11_status(lock_mutex(*this, mutex));
}

LINPOINT_INTERCEPT(int, mtx_trylock, pthread_mutex_t* mutex) {
  return c11_status(lock_mutex(*this, mutex, kNoWait));
}

LINPOINT_INTERCEPT(int, mtx_timedlock, pthread_mutex_t* mutex, const timespec* until) {
  return c11_status(lock_mutex(*this, mutex, deadline_at(run, CLOCK_REALTIME, until)));
}

LINPOINT_INTERCEPT(int, mtx_unlock, pthread_mutex_t* mutex) {
  return c11_status(unlock_mutex(*this, mutex));
}

LINPOINT_INTERCEPT(void, mtx_destroy, pthread_mutex_t* mutex) { destroy_mutex(*this, mutex); }

LINPOINT_INTERCEPT(int, cnd_wait, pthread_cond_t* condition, pthread_mutex_t* mutex) {
  return c11_status(wait_on_condition(*this, condition, mutex));
}

LINPOINT_INTERCEPT(int, cnd_timedwait, pthread_cond_t* condition, pthread_mutex_t* mutex,
                   const timespec* until) {
  return c11_status(wait_on_condition(*this, condition, mutex, until));
}

LINPOINT_INTERCEPT(int, cnd_signal, pthread_cond_t* condition) {
  return c11_status(signal_condition(*this, condition, 1));
}

LINPOINT_INTERCEPT(int, cnd_broadcast, pthread_cond_t* condition) {
  return c11_status(signal_condition(*this, condition, Waits::kAll));
}

LINPOINT_INTERCEPT(void, cnd_destroy, pthread_cond_t* condition) {
  destroy_condition(*this, condition);
}

LINPOINT_INTERCEPT(void, call_once, once_flag* flag, void (*initialize)()) {
  run_once(*this, flag, initialize);
}

LINPOINT_INTERCEPT(int, thrd_create, thrd_t* handle, thrd_start_t main, void* argument) {
  return c11_status(start_thread(*this, handle, nullptr, {nullptr, main, argument}));
}

LINPOINT_INTERCEPT(int, thrd_join, thrd_t handle, int* out) {
  void* result = nullptr;
  const int error = join_thread(*this, handle, &result);
  if (out != nullptr) *out = static_cast<int>(reinterpret_cast<std::intptr_t>(result));
  return c11_status(error);
}

LINPOINT_INTERCEPT(int, thrd_detach, thrd_t handle) {
  return c11_status(detach_thread(*this, handle));
}

LINPOINT_INTERCEPT(void, thrd_exit, int result) {
  prepare_thread_exit(*this, as_pointer(result));
  real(result);
}

}  // namespace linpoint::detail
