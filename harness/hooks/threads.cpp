// Threads that the subject starts. Under explore each is a logical thread like the others.
#include <pthread.h>

#include <memory>
#include <system_error>
#include <thread>

#include "harness/hooks/sync.hpp"

// libstdc++ keeps this private, and the twin's std::thread calls it.
extern "C" void start_std_thread(void*, void*, void*) asm(
    "_ZNSt6thread15_M_start_threadESt10unique_ptrINS_6_StateESt14default_deleteIS1_EEPFvvE");

namespace linpoint::detail {
namespace {

/// Unwinds a logical thread, as pthread_exit unwinds a real one.
struct ThreadExit {
  void* result;
};

/// The logical thread that has this handle, or -1.
int thread_of(pthread_t handle) {
  for (int thread = 0; thread < execution().thread_count(); ++thread) {
    if (pthread_equal(execution().fibers().handle(thread), handle) != 0) return thread;
  }
  return -1;
}

int detach_thread(pthread_t handle) {
  const int thread = thread_of(handle);
  if (thread < 0 || !runtime().spawned(thread).joinable) return EINVAL;
  runtime().spawned(thread) = {.detached = true};
  return 0;
}

/// A std::thread is its handle, and 0 once it has none.
pthread_t& handle_in(std::thread* thread) { return *reinterpret_cast<pthread_t*>(thread); }

void set_handle(pthread_t* place, pthread_t handle, const void* pc) {
  execution().store_at_once({place, sizeof handle, Access::store, pc, Order::relaxed}, &handle);
}

void finish_with(std::thread* thread, int error, const void* pc) {
  if (error != 0) throw std::system_error(error, std::generic_category());
  set_handle(&handle_in(thread), 0, pc);
}

}  // namespace

void start_thread(pthread_t* handle, std::function<void*()> main, bool detached, const void* pc) {
  const auto body = [main = std::move(main)](int thread) {
    void* result = nullptr;
    try {
      result = main();
    } catch (const ThreadExit& exit) {
      result = exit.result;
    }
    runtime().spawned(thread).result = result;
    runtime().finish_thread();
  };
  const auto announce = [&](int thread) {
    set_handle(handle, execution().fibers().handle(thread), pc);
    runtime().spawned(thread) = {.joinable = !detached, .detached = detached};
  };
  execution().spawn(body, announce, pc);
}

int join_thread(pthread_t handle, void** result, const void* pc) {
  const int thread = thread_of(handle);
  if (thread == execution().thread()) return EDEADLK;
  if (thread < 0 || !std::exchange(runtime().spawned(thread).joinable, false)) return EINVAL;
  execution().join(thread, pc);
  if (result != nullptr) *result = runtime().spawned(thread).result;
  return 0;
}

LINPOINT_HOOK(int, pthread_create, pthread_t* handle, const pthread_attr_t* attributes,
              void* (*main)(void*), void* argument) {
  if (!exploring()) return pthread_create(handle, attributes, main, argument);
  int state = PTHREAD_CREATE_JOINABLE;
  if (attributes != nullptr) pthread_attr_getdetachstate(attributes, &state);
  start_thread(
      handle, [=] { return main(argument); }, state == PTHREAD_CREATE_DETACHED, LINPOINT_CALLER);
  return 0;
}

LINPOINT_HOOK(int, pthread_join, pthread_t handle, void** result) {
  return exploring() ? join_thread(handle, result, LINPOINT_CALLER) : pthread_join(handle, result);
}

LINPOINT_HOOK(int, pthread_detach, pthread_t handle) {
  return exploring() ? detach_thread(handle) : pthread_detach(handle);
}

/// A logical thread runs on its fiber's stack, and not on that of the thread whose handle it has.
LINPOINT_HOOK(int, pthread_getattr_np, pthread_t handle, pthread_attr_t* attributes) {
  const int thread = exploring() ? thread_of(handle) : -1;
  if (thread < 0) return pthread_getattr_np(handle, attributes);
  const Range stack = execution().fibers().stack(thread);
  pthread_attr_init(attributes);
  return pthread_attr_setstack(attributes, stack.data(), stack.size);
}

LINPOINT_HOOK(void, pthread_exit, void* result) {
  if (!exploring()) pthread_exit(result);
  throw ThreadExit{result};
}

LINPOINT_HOOK(void,
              _ZNSt6thread15_M_start_threadESt10unique_ptrINS_6_StateESt14default_deleteIS1_EEPFvvE,
              std::thread* thread, std::thread::_State_ptr* state, void* dependency) {
  if (!exploring()) return start_std_thread(thread, state, dependency);
  const auto main = [task = state->release()] {
    std::thread::_State_ptr(task)->_M_run();
    return nullptr;
  };
  start_thread(&handle_in(thread), main, false, LINPOINT_CALLER);
}

LINPOINT_HOOK(void, _ZNSt6thread4joinEv, std::thread* thread) {
  if (!exploring()) return thread->join();
  finish_with(thread, join_thread(handle_in(thread), nullptr, LINPOINT_CALLER), LINPOINT_CALLER);
}

LINPOINT_HOOK(void, _ZNSt6thread6detachEv, std::thread* thread) {
  exploring() ? finish_with(thread, detach_thread(handle_in(thread)), LINPOINT_CALLER)
              : thread->detach();
}

}  // namespace linpoint::detail
