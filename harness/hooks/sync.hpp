// Locks, waits and threads under control, in the terms that pthreads and C11 threads share. Each
// returns 0 or an error number.
#pragma once

#include <pthread.h>

#include "harness/hooks/runtime.hpp"
#include "harness/hooks/time.hpp"

namespace linpoint::detail {

int lock_mutex(const Interception& call, pthread_mutex_t* mutex,
               std::int64_t deadline = Wait::kForever);
int unlock_mutex(const Interception& call, pthread_mutex_t* mutex);
int destroy_mutex(const Interception& call, pthread_mutex_t* mutex);
/// Whether a thread other than the running one holds it.
bool is_held_by_another(Run& run, pthread_mutex_t* mutex);

/// `until` is on the condition variable's own clock, unless another is given.
int wait_on_condition(const Interception& call, pthread_cond_t* condition, pthread_mutex_t* mutex,
                      const timespec* until = nullptr, std::optional<clockid_t> clock = {});
int signal_condition(const Interception& call, pthread_cond_t* condition, int most);
int destroy_condition(const Interception& call, pthread_cond_t* condition);

/// ETIMEDOUT if it ends by the deadline.
int sleep_on(const Interception& call, const Access& on, const Wait& wait,
             bool may_wake_spuriously);

/// Ends the run, because a call has been given an object that has been destroyed.
[[noreturn]] void used_after_destruction(const Interception& call, const volatile void* object,
                                         const char* what);

/// Calls `initialize` unless that has been done for this flag.
void run_once(const Interception& call, void* flag, void (*initialize)());

/// A thread's function, in the form of pthreads or of C11.
struct ThreadMain {
  void* (*posix)(void*);
  int (*c11)(void*);
  void* argument;

  void* operator()() const {
    return posix != nullptr ? posix(argument)
                            : reinterpret_cast<void*>(static_cast<std::intptr_t>(c11(argument)));
  }
};

int start_thread(const Interception& call, pthread_t* handle, const pthread_attr_t* attributes,
                 const ThreadMain& main);
int join_thread(const Interception& call, pthread_t handle, void** result,
                std::int64_t deadline = Wait::kForever);
int detach_thread(const Interception& call, pthread_t handle);
/// Comes before the real pthread_exit.
void prepare_thread_exit(const Interception& call, void* result);

/// Calls `main` on a fiber. Returns false if it left through pthread_exit.
bool call_until_exit(Run& run, const std::function<void()>& main);

}  // namespace linpoint::detail
