// Threads that the subject starts. Under control each is a logical thread like the others.
#include <pthread.h>

#include <clocale>
#include <csetjmp>

#include "harness/hooks/sync.hpp"

// What pthread_cleanup_push does in C. <pthread.h> does not declare these for C++.
extern "C" {
[[gnu::returns_twice]] int mark_place(void* buffer, int saves_mask) asm("__sigsetjmp");
void register_place(void* buffer) asm("__pthread_register_cancel");
void unregister_place(void* buffer) asm("__pthread_unregister_cancel");
}

namespace linpoint::detail {
namespace {

using Spawned = std::list<Runtime::Spawned>::iterator;

/// A handle may be used again, so the latest thread with it counts.
std::optional<Spawned> find_thread(pthread_t handle) {
  std::list<Runtime::Spawned>& all = runtime().spawned;
  for (auto one = all.end(); one != all.begin();) {
    if (pthread_equal((--one)->handle, handle) != 0) return one;
  }
  return std::nullopt;
}

void release_detached_threads(Run& run) {
  runtime().spawned.remove_if([&](const Runtime::Spawned& other) {
    if (other.detached && other.ended) run.threads.release(other.thread);
    return other.detached && other.ended;
  });
}

/// What a whole program has done so far is its set-up, which is not repeated for each schedule.
void begin_threads(Run& run) {
  if (!run.setting_up) return;
  runtime().before_first_thread();
  runtime().process.dice.reset();
  run.own[0].ended = &runtime().spawned.emplace_back(Runtime::Spawned{pthread_self()}).ended;
}

/// A fiber has no libc around it to do this.
void* live_on_fiber(Run& run, const ThreadMain& main) {
  Runtime::Thread& own = runtime().of(run.thread());
  // The thread that lends its storage has had other lives.
  for (const auto& [key, destructor] : runtime().prebuilt_keys) pthread_setspecific(key, nullptr);
  pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, nullptr);
  uselocale(LC_GLOBAL_LOCALE);
  call_until_exit(run, [&] { own.result = main(); });
  runtime().finish_thread(run);
  return own.result;
}

}  // namespace

/// The real pthread_exit then unwinds the fiber up to here, with the cleanup handlers of C and C++.
bool call_until_exit(Run& run, const std::function<void()>& main) {
  alignas(16) std::array<char, sizeof(sigjmp_buf) + sizeof(__pthread_unwind_buf_t)> place;
  runtime().of(run.thread()).may_exit = true;
  if (mark_place(place.data(), 0) != 0) return false;
  register_place(place.data());
  main();
  unregister_place(place.data());
  return true;
}

int start_thread(const Interception& call, pthread_t* handle, const pthread_attr_t* attributes,
                 const ThreadMain& main) {
  Run& run = call.run;
  std::list<Runtime::Spawned>& all = runtime().spawned;
  begin_threads(run);
  int state = PTHREAD_CREATE_JOINABLE;
  if (attributes != nullptr) pthread_attr_getdetachstate(attributes, &state);
  release_detached_threads(run);
  Runtime::Spawned& spawned = all.emplace_back();
  const auto body = [&run, &spawned, main] {
    return spawned.result = run.carrier.is_real() ? main() : live_on_fiber(run, main);
  };
  pthread_t made{};
  const int thread = call.waits().spawn(body, attributes, made, call.pc);
  if (thread < 0) {
    all.remove_if([&](const Runtime::Spawned& one) { return &one == &spawned; });
    return -thread;
  }
  spawned = {made, thread, state == PTHREAD_CREATE_DETACHED};
  run.own[thread].ended = &spawned.ended;
  const Runtime::Thread& parent = runtime().of(run.thread());
  Runtime::Thread& child = runtime().of(thread) = {};
  child.affinity = parent.affinity;
  child.signal_mask = parent.signal_mask;
  child.born = run.clock.now();
  call.accesses().store_at_once({handle, sizeof made, Access::store, call.pc, Order::relaxed},
                                &made);
  call.waits().let_run(thread, call.pc);
  return 0;
}

int join_thread(const Interception& call, pthread_t handle, void** result, std::int64_t deadline) {
  const std::optional<Spawned> found = find_thread(handle);
  if (pthread_equal(handle, pthread_self()) != 0) return EDEADLK;
  if (!found || (*found)->detached || (*found)->being_joined) return EINVAL;
  Runtime::Spawned& other = **found;
  if (deadline == kNoWait) call.waits().yield(call.pc);
  if (deadline < 0 && !other.ended) return deadline == kNoWait ? EBUSY : EINVAL;
  other.being_joined = true;
  if (!call.waits().join(other.thread, other.ended, deadline, call.pc)) {
    other.being_joined = false;
    return ETIMEDOUT;
  }
  // The main thread lives on, to end the process.
  if (call.run.carrier.is_real() && other.thread != 0) pthread_join(handle, nullptr);
  if (result != nullptr) *result = other.result;
  call.run.threads.release(other.thread);
  runtime().spawned.erase(*found);
  return 0;
}

int detach_thread(const Interception& call, pthread_t handle) {
  const std::optional<Spawned> found = find_thread(handle);
  if (!found) return pthread_equal(handle, pthread_self()) != 0 ? 0 : EINVAL;
  if ((*found)->being_joined || std::exchange((*found)->detached, true)) return EINVAL;
  return call.run.carrier.is_real() ? pthread_detach(handle) : 0;
}

void prepare_thread_exit(const Interception& call, void* result) {
  Runtime::Thread& own = runtime().of(call.run.thread());
  if (!call.run.carrier.is_real() && !own.may_exit)
    call.run.fail(StopReason::crash, "ended its caller's thread with pthread_exit");
  own.result = result;
  if (const std::optional<Spawned> self = find_thread(pthread_self())) (*self)->result = result;
}

LINPOINT_INTERCEPT(int, pthread_create, pthread_t* handle, const pthread_attr_t* attributes,
                   void* (*main)(void*), void* argument) {
  return start_thread(*this, handle, attributes, {main, nullptr, argument});
}

LINPOINT_INTERCEPT(int, pthread_join, pthread_t handle, void** result) {
  return join_thread(*this, handle, result);
}

LINPOINT_INTERCEPT(int, pthread_tryjoin_np, pthread_t handle, void** result) {
  return join_thread(*this, handle, result, kNoWait);
}

LINPOINT_INTERCEPT(int, pthread_timedjoin_np, pthread_t handle, void** result,
                   const timespec* until) {
  return join_thread(*this, handle, result, deadline_at(run, CLOCK_REALTIME, until));
}

LINPOINT_INTERCEPT(int, pthread_clockjoin_np, pthread_t handle, void** result, clockid_t clock,
                   const timespec* until) {
  return join_thread(*this, handle, result, deadline_at(run, clock, until));
}

LINPOINT_INTERCEPT(int, pthread_detach, pthread_t handle) { return detach_thread(*this, handle); }

LINPOINT_INTERCEPT(void, pthread_exit, void* result) {
  prepare_thread_exit(*this, result);
  real(result);
}

/// A fiber runs on a stack of its own, and not on that of the thread whose handle it has.
LINPOINT_INTERCEPT(int, pthread_getattr_np, pthread_t handle, pthread_attr_t* attributes) {
  const std::optional<Spawned> found = find_thread(handle);
  const bool self = pthread_equal(handle, pthread_self()) != 0;
  if (run.carrier.is_real() || (!found && !self)) return real(handle, attributes);
  const Range stack = run.memory.of_thread(self ? run.thread() : (*found)->thread).stack;
  pthread_attr_init(attributes);
  if (found && (*found)->detached) pthread_attr_setdetachstate(attributes, PTHREAD_CREATE_DETACHED);
  return pthread_attr_setstack(attributes, stack.data(), stack.size);
}

LINPOINT_INTERCEPT(int, pthread_setname_np, pthread_t handle, const char* name) {
  const std::optional<Spawned> found = find_thread(handle);
  const bool self = pthread_equal(handle, pthread_self()) != 0;
  const int error = hooked([&] { return real(handle, name); });
  if (error == 0 && run.observed && (self || found))
    run.tell_all([&](Observer& observer) {
      observer.on_named(self ? run.thread() : (*found)->thread, name);
    });
  return error;
}

LINPOINT_INTERCEPT(int, sched_getcpu, ) { return runtime().processor_of(run.thread()); }

LINPOINT_INTERCEPT(int, pthread_cancel, pthread_t /*thread*/) {
  run.refuse("calls pthread_cancel");
}

LINPOINT_INTERCEPT(int, pthread_kill, pthread_t thread, int signal) {
  if (signal != 0 && pthread_equal(thread, pthread_self()) == 0) run.refuse("calls pthread_kill");
  return hooked([&] { return real(thread, signal); });
}

}  // namespace linpoint::detail
