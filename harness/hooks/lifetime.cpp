// Beginnings and ends: one-time initialization, threads, their exit handlers, and aborts.
#include <cxxabi.h>
#include <fmt/core.h>

#include <algorithm>
#include <memory>
#include <thread>
#include <vector>

#include "harness/hooks/hook.hpp"
#include "harness/process/child.hpp"

// libstdc++ keeps this private, and the twin's std::thread calls it.
extern "C" void start_std_thread(void*, void*, void*) asm(
    "_ZNSt6thread15_M_start_threadESt10unique_ptrINS_6_StateESt14default_deleteIS1_EEPFvvE");
extern "C" [[noreturn]] void fail_assertion(const char*, const char*, unsigned,
                                            const char*) asm("__assert_fail");

namespace linpoint::detail {
namespace {

/// The first bytes of a guard or a once flag. The compiler's own code tests `done`.
struct [[gnu::may_alias]] Once {
  std::uint8_t done;
  std::uint8_t busy;
};

/// Returns whether this thread is to initialize. Waiting for that breaks no claim of progress.
bool enter_once(void* flag, const void* pc) {
  Once& once = *static_cast<Once*>(flag);
  const Access access = sync_point(*Scheduler::active, Access::wait, flag, pc);
  while (once.busy != 0) Scheduler::active->block(access, -1, false, false);
  once.busy = once.done == 0 ? 1 : 0;
  return once.busy != 0;
}

void leave_once(void* flag, bool done) {
  *static_cast<Once*>(flag) = {done ? std::uint8_t{1} : std::uint8_t{0}, 0};
  Scheduler::active->wake(flag);
}

struct Key {
  pthread_key_t key;
  void (*destructor)(void*);
  bool lasting;  // It was made by a static initializer.
};
std::vector<Key> keys;

void clear_key(void* packed) {
  const Key key = keys.at(reinterpret_cast<std::uintptr_t>(packed));
  void* const value = pthread_getspecific(key.key);
  pthread_setspecific(key.key, nullptr);
  if (value != nullptr && key.destructor != nullptr) key.destructor(value);
}

[[noreturn]] void refuse_threads() {
  end_child(ChildExit::refused,
            "it starts threads of its own, which explore cannot schedule; use stress");
}

}  // namespace

void keep_thread_keys() {
  for (Key& key : keys) key.lasting = true;
}

void forget_thread_keys() {
  for (; !keys.empty() && !keys.back().lasting; keys.pop_back())
    pthread_key_delete(keys.back().key);
}

LINPOINT_HOOK(int, __cxa_guard_acquire, abi::__guard* guard) {
  return Scheduler::active ? enter_once(guard, LINPOINT_CALLER) : abi::__cxa_guard_acquire(guard);
}
LINPOINT_HOOK(void, __cxa_guard_release, abi::__guard* guard) {
  Scheduler::active ? leave_once(guard, true) : abi::__cxa_guard_release(guard);
}
LINPOINT_HOOK(void, __cxa_guard_abort, abi::__guard* guard) {
  Scheduler::active ? leave_once(guard, false) : abi::__cxa_guard_abort(guard);
}

LINPOINT_HOOK(int, pthread_once, pthread_once_t* flag, void (*initialize)()) {
  if (Scheduler::active == nullptr) return pthread_once(flag, initialize);
  if (!enter_once(flag, LINPOINT_CALLER)) return 0;
  try {
    initialize();
  } catch (...) {
    leave_once(flag, false);
    throw;
  }
  return leave_once(flag, true), 0;
}

// Under stress the child process ends without destroying the twin's statics.
LINPOINT_HOOK(int, __cxa_atexit, void (*handler)(void*), void* argument, void*) {
  if (Scheduler::active != nullptr)
    Scheduler::active->static_destructors.emplace_back(handler, argument);
  return 0;
}

LINPOINT_HOOK(int, __cxa_thread_atexit, void (*handler)(void*), void* argument, void* module) {
  if (Scheduler::active == nullptr) return abi::__cxa_thread_atexit(handler, argument, module);
  Scheduler::active->exit_handlers().emplace_back(handler, argument);
  return 0;
}

LINPOINT_HOOK(int, pthread_key_create, pthread_key_t* key, void (*destructor)(void*)) {
  const int error = pthread_key_create(key, destructor);
  if (error == 0 && Scheduler::active != nullptr) keys.push_back({*key, destructor, false});
  return error;
}

LINPOINT_HOOK(int, pthread_key_delete, pthread_key_t key) {
  if (Scheduler::active == nullptr) return pthread_key_delete(key);
  for (Key& own : keys) {
    if (own.key == key && !own.lasting) own.destructor = nullptr;
  }
  return 0;
}

LINPOINT_HOOK(int, pthread_setspecific, pthread_key_t key, const void* value) {
  for (std::uintptr_t i = 0; Scheduler::active != nullptr && i < keys.size(); ++i) {
    if (keys[i].key == key)
      Scheduler::active->exit_handlers().emplace_back(clear_key, reinterpret_cast<void*>(i));
  }
  return pthread_setspecific(key, value);
}

LINPOINT_HOOK(void*, pthread_getspecific, pthread_key_t key) {
  // A value that this run has not set is left over from one that was cut short.
  for (std::uintptr_t i = 0; Scheduler::active != nullptr && i < keys.size(); ++i) {
    const std::pair<void (*)(void*), void*> handler(clear_key, reinterpret_cast<void*>(i));
    if (keys[i].key == key && std::ranges::count(Scheduler::active->exit_handlers(), handler) == 0)
      return nullptr;
  }
  return pthread_getspecific(key);
}

LINPOINT_HOOK(int, pthread_create, pthread_t* thread, const pthread_attr_t* attributes,
              void* (*main)(void*), void* argument) {
  if (Scheduler::active != nullptr) refuse_threads();
  return pthread_create(thread, attributes, main, argument);
}

LINPOINT_HOOK(void,
              _ZNSt6thread15_M_start_threadESt10unique_ptrINS_6_StateESt14default_deleteIS1_EEPFvvE,
              void* thread, void* state, void* dependency) {
  if (Scheduler::active != nullptr) refuse_threads();
  start_std_thread(thread, state, dependency);
}

LINPOINT_HOOK(void, __assert_fail, const char* condition, const char* file, unsigned line,
              const char* function) {
  if (Scheduler::active == nullptr) fail_assertion(condition, file, line, function);
  const std::string_view path = file;
  Scheduler::active->crash(fmt::format("failed the assertion {} at {}:{}", condition,
                                       path.substr(path.rfind('/') + 1), line));
}

LINPOINT_HOOK(void, abort, ) {
  if (Scheduler::active == nullptr) std::abort();
  Scheduler::active->crash("called abort()");
}

}  // namespace linpoint::detail
