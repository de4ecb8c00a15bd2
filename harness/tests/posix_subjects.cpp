// Counters that rely on details of POSIX and C++. Those under "faithful/" are correct, and those
// under "unlucky/" go wrong only in a run that the standards allow but that is rare.
#include <linux/futex.h>
#include <malloc.h>
#include <poll.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <threads.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdlib>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include "harness/tests/guarded.hpp"

namespace linpoint::testing {
namespace {

using namespace std::chrono_literals;

// ---- Locks and waits ----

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

// ---- Atomics and chance ----

struct OneWeakTry : std::mutex {
  void increment() {
    const std::lock_guard<std::mutex> guard(*this);
    int old = count;
    count.compare_exchange_weak(old, old + 1);
  }
  int read() const { return count; }
  std::atomic<int> count = 0;
};

/// Like a table with a random hash seed, it is wrong for some of the draws.
template <unsigned (*draw)()>
struct Seeded {
  void increment() { seed % 7 == 3 ? count = count + 1 : ++count; }
  int read() const { return count; }
  unsigned seed = draw();
  std::atomic<int> count = 0;
};
unsigned from_device() { return std::random_device()(); }
unsigned from_counter() { return static_cast<unsigned>(__builtin_ia32_rdtsc() >> 4); }
unsigned from_counter_and_core() {
  unsigned low = 0, core = 0;
  asm volatile("rdtscp" : "=a"(low), "=c"(core) : : "rdx");
  return low + core;
}
unsigned from_clock() { return static_cast<unsigned>(std::time(nullptr)); }

/// With `retries`, a CAS loop. Without, it loses updates, but only if a switch precedes the CAS.
template <bool retries>
struct Assembly {
  void increment() {
    for (bool done = false; !done;) {
      long old = count;
      asm volatile("lock; cmpxchgq %3, %1"
                   : "=@ccz"(done), "+m"(count), "+a"(old)
                   : "r"(old + 1)
                   : "memory");
      done |= !retries;
    }
  }
  long read() const { return count; }
  volatile long count = 0;
};

/// The sum lives in a vector register across the switch point.
struct AssemblyLock {
  void lock() {
    double sum = 1.5;
    for (int was = 1; was != 0;)  // NOLINT(bugprone-infinite-loop): the asm writes it.
      asm volatile("addsd %2, %2; lock; xchgl %0, %1; mfence"
                   : "+r"(was), "+m"(held), "+x"(sum)
                   :
                   : "memory");
    require(sum >= 3);
  }
  void unlock() { asm volatile("lock andl $0, %0" : "+m"(held) : : "memory"); }
  int held = 0;
};

/// A ticket lock that waits with a load which the compiler does not report.
struct PausingLock {
  void lock() {
    const int ticket = next++;
    for (int seen = -1; seen != ticket;)  // NOLINT(bugprone-infinite-loop): the asm writes it.
      asm volatile("pause; movl %1, %0" : "=r"(seen) : "m"(serving) : "memory");
    asm volatile("mfence" ::: "memory");
  }
  void unlock() { asm volatile("lock incl %0" : "+m"(serving) : : "memory"); }
  std::atomic<int> next = 0;
  int serving = 0;
};

// ---- Stacks and thread-local storage ----

/// A queue lock whose nodes are on the waiters' stacks. The bug is to link a node before marking
/// it.
template <bool links_first>
struct StackNodes {
  struct Node {
    Node* volatile next = nullptr;
    volatile bool waiting = false;
  };
  int add(int amount) {
    Node own;
    if (Node* before = tail.exchange(&own)) {
      if (!links_first) own.waiting = true;
      before->next = &own;
      if (links_first) own.waiting = true;
      while (own.waiting) {
      }
    }
    const int result = count += amount;
    if (Node* last = &own; tail.compare_exchange_strong(last, nullptr)) return result;
    while (own.next == nullptr) {
    }
    own.next->waiting = false;
    return result;
  }
  void increment() { add(1); }
  int read() { return add(0); }
  std::atomic<Node*> tail = nullptr;
  int count = 0;
};

/// Each increment lends out a thread-local cell, which a read may empty meanwhile.
struct LentCell : std::mutex {
  void increment() {
    thread_local volatile int cell;
    cell = 1;
    lock(), cells.push_back(&cell), unlock();
    const int own = cell;
    cell = 0;
    lock(), std::erase(cells, &cell), total += own, unlock();
  }
  int read() {
    const std::lock_guard<std::mutex> guard(*this);
    for (volatile int* cell : cells) total += std::exchange(*cell, 0);
    return total;
  }
  std::vector<volatile int*> cells;
  int total = 0;
};

template <void (*use)()>
struct Using : std::mutex {
  void lock() { mutex::lock(), use(); }
};

void use_sleeps() {
  timeval moment{0, 1};
  require(poll(nullptr, 0, 1) == 0 && select(0, nullptr, nullptr, nullptr, &moment) == 0);
}

void use_stack_bounds() {
  pthread_attr_t attributes;
  void* lowest = nullptr;
  std::size_t size = 0;
  require(pthread_getattr_np(pthread_self(), &attributes) == 0 &&
          pthread_attr_getstack(&attributes, &lowest, &size) == 0);
  pthread_attr_destroy(&attributes);
  require(reinterpret_cast<std::uintptr_t>(&size) - reinterpret_cast<std::uintptr_t>(lowest) <
          size);
}

/// As when a library looks for another allocator.
extern "C" [[gnu::weak]] void function_that_nobody_defines();
void use_weak_function() {
  if (function_that_nobody_defines != nullptr) function_that_nobody_defines();
}

void use_key_after_local() {
  static const pthread_key_t key = [] {
    pthread_key_t made{};
    return pthread_key_create(&made, std::free), made;
  }();
  struct Local {
    ~Local() { require(pthread_getspecific(key) != nullptr); }
  };
  thread_local const Local local;
  if (pthread_getspecific(key) == nullptr) pthread_setspecific(key, std::malloc(1));
}

void use_big_frame() {
  std::array<volatile char, 5 << 20> buffer;
  for (std::size_t i = 0; i < buffer.size(); i += 1 << 16) buffer[i] = 1;
}

// ---- Memory ----

void use_allocators() {
  void* volatile block = reallocarray(std::malloc(8), 100, 8);
  require(malloc_usable_size(block) >= 800);
  std::free(block);
}

void* map_page() {
  return mmap(nullptr, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
}

/// Made once, and expected to be as its initializer left it whenever a structure is made.
std::atomic<int>* const lasting_page = new (map_page()) std::atomic<int>[2] { 7, 0 };

struct Mapped {
  Mapped() { require(lasting_page[0]++ == 7 && lasting_page[1]++ == 0); }
  void increment() { ++*count; }
  int read() const { return *count; }
  std::atomic<int>* count = static_cast<std::atomic<int>*>(map_page());  // Never unmapped.
};

// ---- Calls that are refused ----

void use_fork() { require(fork() >= 0); }
void use_priority_inheritance() {
  std::atomic<int> word = 0;
  futex(word, FUTEX_LOCK_PI, 0);
}

/// Its read is seen, but its increment is not.
struct HalfOpaque {
  void increment() { opaque_increment(count); }
  int read() const { return count; }
  int count = 0;
};

const Subject kSubjects[] = {
    counter_of<Guarded<ErrorChecking>>("faithful/error-checking"),
    counter_of<Guarded<C11>>("faithful/c11"),
    counter_of<Guarded<Bitset>>("faithful/futex-bitset"),
    counter_of<Guarded<WakeOp>>("faithful/futex-wake-op"),
    counter_of<Guarded<Requeue>>("faithful/futex-requeue"),
    counter_of<Guarded<WaitsOnTwo<false>>>("faithful/futex-waitv"),
    counter_of<Assembly<true>>("faithful/assembly-cas").lock_free(),
    counter_of<Guarded<AssemblyLock>>("faithful/assembly-lock"),
    counter_of<Guarded<PausingLock>>("faithful/pausing-lock"),
    counter_of<StackNodes<false>>("faithful/stack-nodes"),
    counter_of<Guarded<Using<use_key_after_local>>>("faithful/key-after-local"),
    counter_of<Guarded<Using<use_big_frame>>>("faithful/big-frame"),
    counter_of<Guarded<Using<use_allocators>>>("faithful/allocators"),
    counter_of<Guarded<Using<use_sleeps>>>("faithful/sleeps"),
    counter_of<Guarded<Using<use_stack_bounds>>>("faithful/stack-bounds"),
    counter_of<Guarded<Using<use_weak_function>>>("faithful/weak-function"),
    counter_of<Mapped>("faithful/mapped"),

    counter_of<Guarded<TrustsWakeUp>>("unlucky/spurious-wake"),
    counter_of<Guarded<TrustsWakeOrder>>("unlucky/waiter"),
    counter_of<Guarded<WaitsOnTwo<true>>>("unlucky/futex-waitv"),
    counter_of<IgnoresTimeout>("unlucky/early-timeout"),
    counter_of<OneWeakTry>("unlucky/weak-cas"),
    counter_of<Seeded<from_device>>("unlucky/random-seed"),
    counter_of<Seeded<from_clock>>("unlucky/clock-seed"),
    counter_of<Seeded<from_counter>>("unlucky/rdtsc-seed"),
    counter_of<Seeded<from_counter_and_core>>("unlucky/rdtscp-seed"),
    counter_of<Assembly<false>>("unlucky/assembly"),
    counter_of<StackNodes<true>>("unlucky/stack"),
    counter_of<LentCell>("unlucky/thread-local"),

    counter_of<Guarded<Using<use_fork>>>("refused/fork"),
    counter_of<Guarded<Using<use_priority_inheritance>>>("refused/futex"),
    counter_of<HalfOpaque>("half-opaque"),
};

}  // namespace
}  // namespace linpoint::testing
