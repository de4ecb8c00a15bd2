// Beginnings and ends: one-time initialization, destructors that run at an exit, and aborts.
#include <cxxabi.h>
#include <dlfcn.h>
#include <fmt/core.h>
#include <threads.h>

#include <climits>
#include <cstring>

#include "harness/hooks/sync.hpp"
#include "harness/hooks/system_calls.hpp"
#include "harness/process/child.hpp"

namespace linpoint::detail {
namespace {

/// The values in a flag's first bytes that say that its initialization is under way, and that it is
/// done. They must be the real ones, since code that we cannot see may look at them too.
struct OnceLayout {
  std::size_t busy_byte;
  std::uint8_t done;
  std::size_t done_bytes = 1;  // How many hold `done`, from the first.
};
constexpr OnceLayout kGuard{1, 1};     // The C++ ABI's.
constexpr OnceLayout kOnceFlag{0, 2};  // glibc's.
constexpr OnceLayout kOnceFlagOfLibcxx{0, 0xff, 8};

/// Returns whether this thread is to initialize. Waiting for that breaks no claim of progress.
bool enter_once(const Interception& call, void* flag, OnceLayout layout) {
  auto* const bytes = static_cast<std::uint8_t*>(flag);
  const Access access{flag, 0, Access::wait, call.pc};
  // A prebuilt library initializes itself only in the first run, which must not differ for that.
  if (call.from == Code::instrumented) call.run.submit(access);
  while (bytes[layout.busy_byte] == 1)
    sleep_on(call, access, {.object = flag, .breaks_claim = false}, false);
  if (call.from == Code::instrumented) call.waits().acquire(flag);
  if (bytes[0] == layout.done) return false;
  if (!call.run.memory.is_put_back(access.at())) runtime().note_lasting_lock(flag, 0);
  bytes[layout.busy_byte] = 1;
  return true;
}

void leave_once(const Interception& call, void* flag, OnceLayout layout, bool done) {
  std::array<std::uint8_t, 8> bytes{};
  if (done) bytes.fill(layout.done);
  call.accesses().prebuilt_code();
  static_cast<std::uint8_t*>(flag)[layout.busy_byte] = 0;
  runtime().forget_lasting_lock(flag);
  if (call.from == Code::instrumented) {
    call.accesses().store_at_once({flag, layout.done_bytes, Access::store, call.pc, Order::release},
                                  bytes.data());
    call.waits().release(flag);
  }
  std::memcpy(flag, bytes.data(), layout.done_bytes);
  if (call.from == Code::instrumented || call.run.threads.waiting_on(flag).any())
    call.waits().wake({flag, 0, Access::notify, call.pc});
}

template <class Initialize>
void initialize_once(const Interception& call, void* flag, OnceLayout layout,
                     Initialize initialize) {
  if (!enter_once(call, flag, layout)) return;
  // The program's exceptions are foreign to the runtime, so this must not catch them.
  struct Leaver {
    const Interception& call;
    void* flag;
    OnceLayout layout;
    bool done = false;
    ~Leaver() {
      if (running().keeps_callers && !call.run.self().callers.empty())
        call.run.self().callers.pop_back();
      leave_once(call, flag, layout, done);
    }
  } leaver{call, flag, layout};
  // The initializer will name us as its caller, so the line that called us would be lost.
  if (running().keeps_callers) call.run.self().callers.push_back(call.pc);
  call.hooked(initialize);
  leaver.done = true;
}

constexpr pthread_key_t kFirstKey = PTHREAD_KEYS_MAX;  // Past glibc's own.

/// Any other key is a real one.
bool is_our_key(pthread_key_t key) { return exploring() && key >= kFirstKey; }

void*& value_of(pthread_key_t key) {
  std::vector<void*>& values = runtime().of(running().run->thread()).values;
  if (values.size() <= key - kFirstKey) values.resize(key - kFirstKey + 1);
  return values[key - kFirstKey];
}

void deleted_key(void* /*value*/) {}

int create_key(const Interception& call, pthread_key_t* key, Runtime::Destructor destructor) {
  if (call.run.carrier.is_real()) return pthread_key_create(key, destructor);
  if (call.from != Code::instrumented) {
    const int error = pthread_key_create(key, destructor);
    if (error == 0 && destructor != nullptr) runtime().prebuilt_keys.emplace_back(*key, destructor);
    return error;
  }
  std::vector<Runtime::Destructor>& keys = runtime().tables().keys;
  if (keys.size() >= PTHREAD_KEYS_MAX &&
      std::ssize(keys) - std::ranges::count(keys, &deleted_key) >= PTHREAD_KEYS_MAX)
    return EAGAIN;
  *key = kFirstKey + static_cast<pthread_key_t>(keys.size());
  keys.push_back(destructor);
  return 0;
}

int delete_key(const Interception& call, pthread_key_t key) {
  if (key >= kFirstKey && key - kFirstKey < runtime().tables().keys.size()) {
    runtime().tables().keys[key - kFirstKey] = deleted_key;
    return 0;
  }
  // The next run on fibers may still need a key that was made before this one.
  if (!call.run.carrier.is_real() && call.from == Code::instrumented) return 0;
  std::erase_if(runtime().prebuilt_keys, [&](const auto& known) { return known.first == key; });
  return pthread_key_delete(key);
}

}  // namespace

// ---- Once ----

void run_once(const Interception& call, void* flag, void (*initialize)()) {
  initialize_once(call, flag, kOnceFlag, initialize);
}

/// libc++'s `call_once`, whose release of the flag we would not see.
LINPOINT_HOOK(void, _ZNSt3__111__call_onceERVmPvPFvS2_E, void* flag, void* argument,
              void (*initialize)(void*)) {
  if (!exploring()) {
    // We may be built on another C++ library, and so cannot link to it.
    void* const real = dlsym(RTLD_DEFAULT, "_ZNSt3__111__call_onceERVmPvPFvS2_E");
    return reinterpret_cast<void (*)(void*, void*, void (*)(void*))>(real)(flag, argument,
                                                                           initialize);
  }
  initialize_once(LINPOINT_INTERCEPTION, flag, kOnceFlagOfLibcxx, [&] { initialize(argument); });
}

LINPOINT_INTERCEPT(int, pthread_once, pthread_once_t* flag, void (*initialize)()) {
  run_once(*this, flag, initialize);
  return 0;
}

/// The C++ libraries name this type differently.
template <class Result, class Parameter>
Parameter pointee_of_parameter(Result (*)(Parameter*));
using Guard = decltype(pointee_of_parameter(&abi::__cxa_guard_acquire));

LINPOINT_HOOK(int, __cxa_guard_acquire, Guard* guard) {
  return exploring() ? enter_once(LINPOINT_INTERCEPTION, guard, kGuard)
                     : abi::__cxa_guard_acquire(guard);
}
LINPOINT_HOOK(void, __cxa_guard_release, Guard* guard) {
  exploring() ? leave_once(LINPOINT_INTERCEPTION, guard, kGuard, true)
              : abi::__cxa_guard_release(guard);
}
LINPOINT_HOOK(void, __cxa_guard_abort, Guard* guard) {
  exploring() ? leave_once(LINPOINT_INTERCEPTION, guard, kGuard, false)
              : abi::__cxa_guard_abort(guard);
}

// ---- Destructors, on fibers ----

// Under stress the child process ends without destroying the twin's statics.
LINPOINT_HOOK_FOR(fibers, int, __cxa_atexit, void (*destructor)(void*), void* object, void*) {
  if (exploring()) runtime().statics.emplace_back(destructor, object);
  return 0;
}

LINPOINT_HOOK_FOR(fibers, int, atexit, void (*handler)()) {
  return linpoint_hook___cxa_atexit([](void* f) { reinterpret_cast<void (*)()>(f)(); },
                                    reinterpret_cast<void*>(handler), nullptr);
}

LINPOINT_HOOK_FOR(fibers, int, __cxa_thread_atexit, void (*destructor)(void*), void* object,
                  void* module) {
  if (!exploring()) return abi::__cxa_thread_atexit(destructor, object, module);
  runtime().of(running().run->thread()).locals.emplace_back(destructor, object);
  return 0;
}

LINPOINT_INTERCEPT(int, pthread_key_create, pthread_key_t* key, void (*destructor)(void*)) {
  return create_key(*this, key, destructor);
}

LINPOINT_INTERCEPT(int, pthread_key_delete, pthread_key_t key) { return delete_key(*this, key); }

LINPOINT_HOOK_FOR(fibers, int, pthread_setspecific, pthread_key_t key, const void* value) {
  if (!is_our_key(key)) return pthread_setspecific(key, value);
  value_of(key) = const_cast<void*>(value);
  return 0;
}

LINPOINT_HOOK_FOR(fibers, void*, pthread_getspecific, pthread_key_t key) {
  return is_our_key(key) ? value_of(key) : pthread_getspecific(key);
}

LINPOINT_INTERCEPT(int, tss_create, tss_t* key, tss_dtor_t destructor) {
  return create_key(*this, key, destructor) == 0 ? thrd_success : thrd_error;
}
LINPOINT_INTERCEPT(void, tss_delete, tss_t key) { delete_key(*this, key); }
LINPOINT_HOOK_FOR(fibers, void*, tss_get, tss_t key) {
  return linpoint_hook_pthread_getspecific(key);
}
LINPOINT_HOOK_FOR(fibers, int, tss_set, tss_t key, void* value) {
  return linpoint_hook_pthread_setspecific(key, value) == 0 ? thrd_success : thrd_error;
}

// ---- The end of the process ----

void end_process(Run& run, int status) {
  if (run.setting_up) return;
  if (run.is_program() && (status & 0xff) == 0) run.scheduler.stop(StopReason::finished);
  run.fail(run.is_program() ? StopReason::exit_status : StopReason::crash,
           fmt::format("exited with status {}", status & 0xff));
}

LINPOINT_HOOK_FOR(fibers, void, exit, int status) {
  Run* const run = running().run;
  if (run == nullptr) std::exit(status);
  if (run->is_program()) {
    runtime().finish_thread(*run);
    runtime().finish_process(*run);
  }
  end_process(*run, status);
}

LINPOINT_INTERCEPT(void, _exit, int status) {
  end_process(run, status);
  real(status);
}

LINPOINT_INTERCEPT(void, __assert_fail, const char* condition, const char* file, unsigned line,
                   const char* function) {
  if (run.setting_up) real(condition, file, line, function);
  const std::string_view path = file;
  run.fail(StopReason::crash, fmt::format("{}{} at {}:{}", kFailedAssertion, condition,
                                          path.substr(path.rfind('/') + 1), line));
}

LINPOINT_HOOK_FOR(fibers, void, abort, ) {
  if (!exploring()) std::abort();
  running().run->fail(StopReason::crash, "called abort()");
}

}  // namespace linpoint::detail
