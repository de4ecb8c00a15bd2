// Mutexes, shared mutexes and spin locks. Under control, we keep a lock's state inside the lock
// itself, in bytes that libc leaves at zero while the lock is free. So the state is reset with the
// rest of the subject's memory.
#include <pthread.h>

#include <bit>
#include <cstring>

#include "harness/hooks/sync.hpp"

namespace linpoint::detail {
namespace {

struct LockState {
  std::uint32_t owner : 10;  // Thread + 1.
  std::uint32_t holds : 22;  // By the owner, or by readers.
};

/// What happens when the owner locks it again.
enum class Relock { deadlocks, counts, is_an_error };

// Bits of glibc's kind of a mutex.
constexpr int kMutexType = 3;
constexpr int kRobustMutex = 16;
constexpr int kDestroyedMutex = -1;

struct Lock {
  volatile void* object;
  void* word;
  Relock relock;
  std::uint32_t when_free = 0;
  bool shared = false;                  // Whether it is wanted so.
  pthread_mutex_t* mutex = nullptr;     // If it is one.
  unsigned* waiting_writers = nullptr;  // If they go before readers.

  LockState state() const {
    std::uint32_t bits = 0;
    std::memcpy(&bits, word, sizeof bits);
    return std::bit_cast<LockState>(bits ^ when_free);
  }
  void set(LockState state) const {
    const std::uint32_t bits = std::bit_cast<std::uint32_t>(state) ^ when_free;
    std::memcpy(word, &bits, sizeof bits);
  }
  /// Readers release an object of their own, since they do not order one another.
  volatile void* readers() const { return static_cast<volatile char*>(object) + 2; }
  bool is_robust() const { return mutex != nullptr && (mutex->__data.__kind & kRobustMutex) != 0; }
};

Lock on_mutex(pthread_mutex_t* mutex) {
  const int type = mutex->__data.__kind & kMutexType;
  return {.object = mutex,
          .word = &mutex->__data.__owner,
          .relock = type == PTHREAD_MUTEX_RECURSIVE    ? Relock::counts
                    : type == PTHREAD_MUTEX_ERRORCHECK ? Relock::is_an_error
                                                       : Relock::deadlocks,
          .mutex = mutex};
}

Lock to_write(pthread_rwlock_t* lock) {
  const bool writers_first = lock->__data.__flags == PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP;
  return {.object = lock,
          .word = &lock->__data.__pad3,
          .relock = Relock::is_an_error,
          .waiting_writers = writers_first ? &lock->__data.__pad4 : nullptr};
}

Lock to_read(pthread_rwlock_t* lock) {
  Lock wanted = to_write(lock);
  wanted.shared = true;
  return wanted;
}

Lock on_spin_lock(pthread_spinlock_t* lock) {
  static const auto when_free = [] {
    pthread_spinlock_t fresh{};
    pthread_spin_init(&fresh, PTHREAD_PROCESS_PRIVATE);
    return static_cast<std::uint32_t>(fresh);
  }();
  return {lock, const_cast<int*>(lock), Relock::deadlocks, when_free};
}

std::uint32_t as_owner(const Run& run) { return static_cast<std::uint32_t>(run.thread()) + 1; }

Access reach(const Interception& call, const Lock& lock, Access::Kind kind,
             bool is_simple_lock = false) {
  const Access access = call.waits().switch_point(kind, lock.object, call.pc, is_simple_lock);
  if (lock.mutex != nullptr && lock.mutex->__data.__kind == kDestroyedMutex)
    used_after_destruction(call, lock.object, "mutex");
  return access;
}

bool can_take(const Lock& lock, LockState state, bool own) {
  if (!lock.shared)
    return (state.owner == 0 && state.holds == 0) || (own && lock.relock == Relock::counts);
  return state.owner == 0 && (lock.waiting_writers == nullptr || *lock.waiting_writers == 0);
}

int wait_for(const Interception& call, const Lock& lock, const Access& access,
             std::int64_t deadline) {
  const int holder = static_cast<int>(lock.state().owner) - 1;
  Wait wait{.object = lock.object, .deadline = deadline, .holder = holder};
  // The end of its holder frees a robust mutex too.
  std::array<const volatile void*, 1> end_of_holder{&call.run.own[std::max(holder, 0)]};
  if (lock.is_robust()) wait.any_of = end_of_holder;
  const bool counts = lock.waiting_writers != nullptr && !lock.shared;
  if (counts) ++*lock.waiting_writers;
  const int error = sleep_on(call, access, wait, false);
  if (counts && --*lock.waiting_writers == 0 && error != 0) call.waits().wake(access);
  return error;
}

int acquire(const Interception& call, const Lock& lock, std::int64_t deadline) {
  Run& run = call.run;
  int result = 0;
  const bool is_simple_lock =
      deadline == Wait::kForever && lock.relock == Relock::deadlocks && !lock.is_robust();
  for (;;) {
    const Access access = reach(call, lock, Access::lock, is_simple_lock);
    const LockState state = lock.state();
    const bool own = state.owner == as_owner(run);
    if (can_take(lock, state, own)) break;
    if (const int holder = static_cast<int>(state.owner) - 1;
        lock.is_robust() && !run.threads.alive().has(holder)) {
      if (run.modelling) run.model.synchronize(holder, run.thread());
      lock.set({});
      result = EOWNERDEAD;
      break;
    }
    run.note_failure(Access::failed_lock);
    if (deadline == kNoWait) return EBUSY;
    if (own && lock.relock == Relock::is_an_error) return EDEADLK;
    if (const int error = wait_for(call, lock, access, deadline)) return error;
  }
  LockState state = lock.state();
  if (state.holds == 0 && !run.memory.is_put_back(reinterpret_cast<std::uintptr_t>(lock.word)))
    runtime().note_lasting_lock(lock.word, lock.when_free);
  if (!lock.shared) state.owner = as_owner(run) & 1023;
  ++state.holds;
  lock.set(state);
  call.waits().acquire(lock.object);
  if (!lock.shared && lock.mutex == nullptr) call.waits().acquire(lock.readers());
  return result;
}

int release(const Interception& call, const Lock& lock) {
  const Access access = reach(call, lock, Access::unlock);
  LockState state = lock.state();
  const bool own = state.owner == as_owner(call.run);
  if (!own && lock.mutex != nullptr && (lock.relock != Relock::deadlocks || lock.is_robust()))
    return EPERM;
  if (state.holds == 0) call.run.fail(StopReason::misuse, "unlocked a lock that was not locked");
  if (state.owner != 0 && !own && !call.run.rules.as_version_2)
    call.run.fail(StopReason::misuse, "unlocked a lock that another thread holds");
  call.waits().release(state.owner != 0 ? lock.object : lock.readers());
  if (--state.holds != 0) {
    lock.set(state);
    return 0;
  }
  lock.set({});
  runtime().forget_lasting_lock(lock.word);
  call.waits().wake(access);
  return 0;
}

void check_unlocked(const Interception& call, const Lock& lock) {
  call.run.note_effect(lock.object, 0, Access::lock);
  if (lock.state().holds != 0) call.run.fail(StopReason::misuse, "destroyed a lock that is locked");
}

}  // namespace

int lock_mutex(const Interception& call, pthread_mutex_t* mutex, std::int64_t deadline) {
  return acquire(call, on_mutex(mutex), deadline);
}

int unlock_mutex(const Interception& call, pthread_mutex_t* mutex) {
  return release(call, on_mutex(mutex));
}

int destroy_mutex(const Interception& call, pthread_mutex_t* mutex) {
  check_unlocked(call, on_mutex(mutex));
  return pthread_mutex_destroy(mutex);
}

bool is_held_by_another(Run& run, pthread_mutex_t* mutex) {
  const std::uint32_t owner = on_mutex(mutex).state().owner;
  return owner != 0 && owner != as_owner(run);
}

// NOLINTBEGIN(bugprone-macro-parentheses)
#define LINPOINT_WAYS(prefix, verb, Type, wanted)          \
  LINPOINT_INTERCEPT(int, prefix##verb, Type* lock) {      \
    return acquire(*this, wanted(lock), Wait::kForever);   \
  }                                                        \
  LINPOINT_INTERCEPT(int, prefix##try##verb, Type* lock) { \
    return acquire(*this, wanted(lock), kNoWait);          \
  }
#define LINPOINT_TIMED(prefix, verb, Type, wanted)                                  \
  LINPOINT_WAYS(prefix, verb, Type, wanted)                                         \
  LINPOINT_INTERCEPT(int, prefix##timed##verb, Type* lock, const timespec* until) { \
    return acquire(*this, wanted(lock), deadline_at(run, CLOCK_REALTIME, until));   \
  }                                                                                 \
  LINPOINT_INTERCEPT(int, prefix##clock##verb, Type* lock, clockid_t clock,         \
                     const timespec* until) {                                       \
    return acquire(*this, wanted(lock), deadline_at(run, clock, until));            \
  }
// NOLINTEND(bugprone-macro-parentheses)

LINPOINT_TIMED(pthread_mutex_, lock, pthread_mutex_t, on_mutex)
LINPOINT_TIMED(pthread_rwlock_, rdlock, pthread_rwlock_t, to_read)
LINPOINT_TIMED(pthread_rwlock_, wrlock, pthread_rwlock_t, to_write)
LINPOINT_WAYS(pthread_spin_, lock, pthread_spinlock_t, on_spin_lock)

LINPOINT_INTERCEPT(int, pthread_mutex_unlock, pthread_mutex_t* lock) {
  return unlock_mutex(*this, lock);
}

// libc++ has the methods of its mutexes in prebuilt code, where all calls would come from one
// place. NOLINTBEGIN(bugprone-macro-parentheses)
#define LINPOINT_MUTEX_METHOD(name, function)                                      \
  LINPOINT_HOOK(bool, name, long mutex) {                                          \
    return intercept<Intercept_##function>(                                        \
               listed_##function, LINPOINT_CALLER, __builtin_dwarf_cfa(), {mutex}, \
               static_cast<Intercept_##function::Type*>(nullptr)) == 0;            \
  }
// NOLINTEND(bugprone-macro-parentheses)
LINPOINT_MUTEX_METHOD(_ZNSt3__15mutex4lockEv, pthread_mutex_lock)
LINPOINT_MUTEX_METHOD(_ZNSt3__15mutex8try_lockEv, pthread_mutex_trylock)
LINPOINT_MUTEX_METHOD(_ZNSt3__15mutex6unlockEv, pthread_mutex_unlock)
LINPOINT_MUTEX_METHOD(_ZNSt3__115recursive_mutex4lockEv, pthread_mutex_lock)
LINPOINT_MUTEX_METHOD(_ZNSt3__115recursive_mutex8try_lockEv, pthread_mutex_trylock)
LINPOINT_MUTEX_METHOD(_ZNSt3__115recursive_mutex6unlockEv, pthread_mutex_unlock)

LINPOINT_INTERCEPT(int, pthread_rwlock_unlock, pthread_rwlock_t* lock) {
  return release(*this, to_write(lock));
}
LINPOINT_INTERCEPT(int, pthread_spin_unlock, pthread_spinlock_t* lock) {
  return release(*this, on_spin_lock(lock));
}

LINPOINT_INTERCEPT(int, pthread_mutex_destroy, pthread_mutex_t* lock) {
  return destroy_mutex(*this, lock);
}
LINPOINT_INTERCEPT(int, pthread_rwlock_destroy, pthread_rwlock_t* lock) {
  check_unlocked(*this, to_write(lock));
  return real(lock);
}
LINPOINT_INTERCEPT(int, pthread_mutex_consistent, pthread_mutex_t* lock) {
  return on_mutex(lock).is_robust() ? 0 : EINVAL;
}

}  // namespace linpoint::detail
