// Beginnings and ends: one-time initialization, destructors that run at an exit, and aborts.
#include <cxxabi.h>
#include <fmt/core.h>

#include "harness/hooks/sync.hpp"
#include "harness/process/child.hpp"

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
  const Access access = execution().switch_point(Access::wait, flag, pc);
  while (once.busy != 0) sleep_on(access, {.object = flag, .breaks_claim = false}, false);
  execution().acquire(flag);
  once.busy = once.done == 0 ? 1 : 0;
  return once.busy != 0;
}

void leave_once(void* flag, bool done, const void* pc) {
  const std::uint8_t byte = done ? 1 : 0;
  execution().store_at_once({flag, 1, Access::store, pc, Order::release}, &byte);
  static_cast<Once*>(flag)->busy = 0;
  execution().release(flag);
  execution().wake({flag, 0, Access::notify, pc});
}

}  // namespace

void run_once(void* flag, void (*initialize)(), const void* pc) {
  if (!enter_once(flag, pc)) return;
  try {
    initialize();
  } catch (...) {
    leave_once(flag, false, pc);
    throw;
  }
  leave_once(flag, true, pc);
}

LINPOINT_HOOK(int, __cxa_guard_acquire, abi::__guard* guard) {
  return exploring() ? enter_once(guard, LINPOINT_CALLER) : abi::__cxa_guard_acquire(guard);
}
LINPOINT_HOOK(void, __cxa_guard_release, abi::__guard* guard) {
  exploring() ? leave_once(guard, true, LINPOINT_CALLER) : abi::__cxa_guard_release(guard);
}
LINPOINT_HOOK(void, __cxa_guard_abort, abi::__guard* guard) {
  exploring() ? leave_once(guard, false, LINPOINT_CALLER) : abi::__cxa_guard_abort(guard);
}

LINPOINT_HOOK(int, pthread_once, pthread_once_t* flag, void (*initialize)()) {
  return exploring() ? (run_once(flag, initialize, LINPOINT_CALLER), 0)
                     : pthread_once(flag, initialize);
}

// Under stress the child process ends without destroying the twin's statics.
LINPOINT_HOOK(int, __cxa_atexit, void (*destructor)(void*), void* object, void*) {
  if (exploring()) runtime().at_exit(destructor, object);
  return 0;
}

LINPOINT_HOOK(int, atexit, void (*handler)()) {
  return linpoint_hook___cxa_atexit([](void* f) { reinterpret_cast<void (*)()>(f)(); },
                                    reinterpret_cast<void*>(handler), nullptr);
}

LINPOINT_HOOK(int, __cxa_thread_atexit, void (*destructor)(void*), void* object, void* module) {
  if (!exploring()) return abi::__cxa_thread_atexit(destructor, object, module);
  return runtime().at_thread_exit(destructor, object), 0;
}

LINPOINT_HOOK(int, pthread_key_create, pthread_key_t* key, void (*destructor)(void*)) {
  if (!exploring()) return pthread_key_create(key, destructor);
  return *key = runtime().create_key(destructor), 0;
}

LINPOINT_HOOK(int, pthread_key_delete, pthread_key_t key) {
  if (!exploring()) return pthread_key_delete(key);
  if (runtime().owns_key(key)) runtime().delete_key(key);
  return 0;
}

LINPOINT_HOOK(int, pthread_setspecific, pthread_key_t key, const void* value) {
  if (!exploring() || !runtime().owns_key(key)) return pthread_setspecific(key, value);
  return runtime().value_of(key) = const_cast<void*>(value), 0;
}

LINPOINT_HOOK(void*, pthread_getspecific, pthread_key_t key) {
  return exploring() && runtime().owns_key(key) ? runtime().value_of(key)
                                                : pthread_getspecific(key);
}

LINPOINT_HOOK(void, __assert_fail, const char* condition, const char* file, unsigned line,
              const char* function) {
  if (!exploring()) fail_assertion(condition, file, line, function);
  const std::string_view path = file;
  execution().crash(fmt::format("{}{} at {}:{}", kFailedAssertion, condition,
                                path.substr(path.rfind('/') + 1), line));
}

LINPOINT_HOOK(void, exit, int status) {
  if (!exploring()) std::exit(status);
  execution().crash(fmt::format("exited with status {}", status));
}

LINPOINT_HOOK(void, abort, ) {
  if (!exploring()) std::abort();
  execution().crash("called abort()");
}

}  // namespace linpoint::detail
