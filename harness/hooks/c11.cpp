// C11's <threads.h>. In glibc its objects are those of pthreads under other names.
#include <threads.h>

#include "harness/hooks/sync.hpp"

namespace linpoint::detail {

LINPOINT_HOOK(int, pthread_detach, pthread_t handle);
LINPOINT_HOOK(void, pthread_exit, void* result);
LINPOINT_HOOK(int, pthread_key_create, pthread_key_t* key, void (*destructor)(void*));
LINPOINT_HOOK(int, pthread_key_delete, pthread_key_t key);
LINPOINT_HOOK(int, pthread_setspecific, pthread_key_t key, const void* value);
LINPOINT_HOOK(void*, pthread_getspecific, pthread_key_t key);

namespace {

int c11_status(int error) {
  return error == 0           ? thrd_success
         : error == EBUSY     ? thrd_busy
         : error == ETIMEDOUT ? thrd_timedout
                              : thrd_error;
}

pthread_mutex_t* as_posix(mtx_t* mutex) { return reinterpret_cast<pthread_mutex_t*>(mutex); }
void* as_pointer(int number) { return reinterpret_cast<void*>(static_cast<std::intptr_t>(number)); }

}  // namespace

LINPOINT_HOOK(int, mtx_lock, mtx_t* mutex) {
  return exploring() ? c11_status(lock_mutex(as_posix(mutex), LINPOINT_CALLER)) : mtx_lock(mutex);
}

LINPOINT_HOOK(int, mtx_trylock, mtx_t* mutex) {
  if (!exploring()) return mtx_trylock(mutex);
  return c11_status(lock_mutex(as_posix(mutex), LINPOINT_CALLER, kNoWait));
}

LINPOINT_HOOK(int, mtx_timedlock, mtx_t* mutex, const timespec* until) {
  if (!exploring()) return mtx_timedlock(mutex, until);
  return c11_status(lock_mutex(as_posix(mutex), LINPOINT_CALLER, deadline_at(until)));
}

LINPOINT_HOOK(int, mtx_unlock, mtx_t* mutex) {
  if (!exploring()) return mtx_unlock(mutex);
  return c11_status(unlock_mutex(as_posix(mutex), LINPOINT_CALLER));
}

LINPOINT_HOOK(int, cnd_wait, cnd_t* condition, mtx_t* mutex) {
  if (!exploring()) return cnd_wait(condition, mutex);  // NOLINT: the caller loops.
  return c11_status(wait_on_condition(condition, as_posix(mutex), Wait::kForever, LINPOINT_CALLER));
}

LINPOINT_HOOK(int, cnd_timedwait, cnd_t* condition, mtx_t* mutex, const timespec* until) {
  if (!exploring()) return cnd_timedwait(condition, mutex, until);  // NOLINT: the caller loops.
  return c11_status(
      wait_on_condition(condition, as_posix(mutex), deadline_at(until), LINPOINT_CALLER));
}

LINPOINT_HOOK(int, cnd_signal, cnd_t* condition) {
  return exploring() ? (notify(condition, 1, LINPOINT_CALLER), thrd_success)
                     : cnd_signal(condition);
}

LINPOINT_HOOK(int, cnd_broadcast, cnd_t* condition) {
  if (!exploring()) return cnd_broadcast(condition);
  return notify(condition, kMostLogicalThreads, LINPOINT_CALLER), thrd_success;
}

LINPOINT_HOOK(void, call_once, once_flag* flag, void (*initialize)()) {
  exploring() ? run_once(flag, initialize, LINPOINT_CALLER) : call_once(flag, initialize);
}

LINPOINT_HOOK(int, tss_create, tss_t* key, tss_dtor_t destructor) {
  return c11_status(linpoint_hook_pthread_key_create(key, destructor));
}
LINPOINT_HOOK(void, tss_delete, tss_t key) { linpoint_hook_pthread_key_delete(key); }
LINPOINT_HOOK(void*, tss_get, tss_t key) { return linpoint_hook_pthread_getspecific(key); }
LINPOINT_HOOK(int, tss_set, tss_t key, void* value) {
  return c11_status(linpoint_hook_pthread_setspecific(key, value));
}

LINPOINT_HOOK(int, thrd_create, thrd_t* handle, thrd_start_t main, void* argument) {
  if (!exploring()) return thrd_create(handle, main, argument);
  start_thread(
      handle, [=] { return as_pointer(main(argument)); }, false, LINPOINT_CALLER);
  return thrd_success;
}

LINPOINT_HOOK(int, thrd_join, thrd_t handle, int* out) {
  if (!exploring()) return thrd_join(handle, out);
  void* result = nullptr;
  const int error = join_thread(handle, &result, LINPOINT_CALLER);
  if (out != nullptr) *out = static_cast<int>(reinterpret_cast<std::intptr_t>(result));
  return c11_status(error);
}

LINPOINT_HOOK(int, thrd_detach, thrd_t handle) {
  return c11_status(linpoint_hook_pthread_detach(handle));
}

LINPOINT_HOOK(void, thrd_exit, int result) { linpoint_hook_pthread_exit(as_pointer(result)); }

LINPOINT_HOOK(void, thrd_yield, ) {
  exploring() ? execution().yield(LINPOINT_CALLER) : thrd_yield();
}

LINPOINT_HOOK(int, thrd_sleep, const timespec* duration, timespec* left) {
  if (!exploring()) return thrd_sleep(duration, left);
  runtime().advance_clock(runtime().after(*duration));
  return execution().yield(LINPOINT_CALLER), 0;
}

}  // namespace linpoint::detail
