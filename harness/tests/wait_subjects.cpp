// Counters that rely on details of locks, condition variables and futexes. See posix_test.cpp for
// what their names mean.
#include <linux/futex.h>
#include <pthread.h>
#include <sys/syscall.h>
#include <threads.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <chrono>
#include <condition_variable>

#include "harness/tests/guarded.hpp"

namespace linpoint::testing {
namespace {

using namespace std::chrono_literals;

struct ErrorChecking {
  void lock() {
    require(pthread_mutex_unlock(&mutex) == EPERM && pthread_mutex_lock(&mutex) == 0);
    require(pthread_mutex_lock(&mutex) == EDEADLK && pthread_mutex_trylock(&mutex) == EBUSY);
  }
  void unlock() { require(pthread_mutex_unlock(&mutex) == 0); }
  pthread_mutex_t mutex = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
};

struct C11 {
  C11() { mtx_init(&mutex, mtx_plain), cnd_init(&changed); }
  void lock() {
    mtx_lock(&mutex);
    while (held) cnd_wait(&changed, &mutex);
    held = true;
    mtx_unlock(&mutex);
  }
  void unlock() {
    mtx_lock(&mutex);
    held = false;
    cnd_signal(&changed);
    mtx_unlock(&mutex);
  }
  mtx_t mutex{};
  cnd_t changed{};
  bool held = false;
};

long futex(std::atomic<int>& word, int operation, int value, long count = 0,
           std::atomic<int>* other = nullptr, unsigned last = 0) {
  return syscall(SYS_futex, &word, operation | FUTEX_PRIVATE_FLAG, value, count, other, last);
}

/// Each ticket has its own bit, so that one wake-up reaches the right waiter.
struct Bitset {
  void lock() {
    const int ticket = next++;
    for (int now = 0; (now = serving) != ticket;)
      futex(serving, FUTEX_WAIT_BITSET, now, 0, nullptr, 1U << ticket % 32);
  }
  void unlock() { futex(serving, FUTEX_WAKE_BITSET, 1, 0, nullptr, 1U << ++serving % 32); }
  std::atomic<int> next = 0, serving = 0;
};

struct WakeOp {
  void lock() {
    while (held.exchange(1) != 0) futex(held, FUTEX_WAIT, 1);
  }
  void unlock() {
    futex(unused, FUTEX_WAKE_OP, 1, 1, &held, FUTEX_OP(FUTEX_OP_XOR, 1, FUTEX_OP_CMP_EQ, 1));
  }
  std::atomic<int> held = 0, unused = 0;
};

struct Requeue : WakeOp {
  void unlock() {
    held = 0;
    futex(held, FUTEX_REQUEUE, 0, INT32_MAX, &unused);
    futex(unused, FUTEX_WAKE, INT32_MAX);
  }
};

/// Waits on two words, of which only the second is ever woken.
template <bool expects_the_first>
struct WaitsOnTwo {
  void lock() {
    struct Waiter {
      std::uint64_t value;
      const void* address;
      std::uint32_t flags = 2 | FUTEX_PRIVATE_FLAG;  // A word of 32 bits.
      std::uint32_t reserved = 0;
    };
    constexpr long kFutexWaitv = 449;
    const std::array<Waiter, 2> waiters{{{0, &unused}, {1, &held}}};
    while (held.exchange(1) != 0) {
      const long woken = syscall(kFutexWaitv, waiters.data(), waiters.size(), 0, nullptr, 0);
      require(woken < 0 ? errno == EAGAIN : woken <= (expects_the_first ? 0 : 1));
    }
  }
  void unlock() {
    held = 0;
    futex(held, FUTEX_WAKE, 1);
  }
  std::atomic<int> held = 0, unused = 0;
};

/// Hands the lock to a waiter directly, so only a spurious wake-up breaks it.
struct TrustsWakeUp {
  void lock() {
    std::unique_lock guard(mutex);
    if (wanting++ > 0) changed.wait(guard);  // NOLINT: the missing loop is the bug.
  }
  void unlock() {
    const std::lock_guard guard(mutex);
    if (--wanting > 0) changed.notify_one();
  }
  std::mutex mutex;
  std::condition_variable changed;
  int wanting = 0;
};

struct TrustsWakeOrder {
  void lock() {
    std::unique_lock guard(mutex);
    changed.wait(guard, [&, ticket = next++] { return serving == ticket; });
  }
  void unlock() {
    const std::lock_guard guard(mutex);
    ++serving;
    changed.notify_one();
  }
  std::mutex mutex;
  std::condition_variable changed;
  int next = 0, serving = 0;
};

struct IgnoresTimeout {
  void increment() {
    const std::unique_lock guard(mutex, 5s);
    count = count + 1;
  }
  int read() const { return count; }
  std::timed_mutex mutex;
  std::atomic<int> count = 0;
};

void use_priority_inheritance() {
  std::atomic<int> word = 0;
  futex(word, FUTEX_LOCK_PI, 0);
}

const Subject kSubjects[] = {
    counter_of<Guarded<ErrorChecking>>("faithful/error-checking"),
    counter_of<Guarded<C11>>("faithful/c11"),
    counter_of<Guarded<Bitset>>("faithful/futex-bitset"),
    counter_of<Guarded<WakeOp>>("faithful/futex-wake-op"),
    counter_of<Guarded<Requeue>>("faithful/futex-requeue"),
    counter_of<Guarded<WaitsOnTwo<false>>>("faithful/futex-waitv"),
    counter_of<Guarded<TrustsWakeUp>>("unlucky/spurious-wake"),
    counter_of<Guarded<TrustsWakeOrder>>("unlucky/waiter"),
    counter_of<Guarded<WaitsOnTwo<true>>>("unlucky/futex-waitv"),
    counter_of<IgnoresTimeout>("unlucky/early-timeout"),
    counter_of<Guarded<Using<use_priority_inheritance>>>("refused/futex"),
};

}  // namespace
}  // namespace linpoint::testing
