// Counters that rely on what the machine does: a weak CAS, random draws, clocks and inline
// assembly. See posix_test.cpp for what their names mean.
#include <atomic>
#include <ctime>
#include <random>

#include "harness/tests/guarded.hpp"

namespace linpoint::testing {
namespace {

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

const Subject kSubjects[] = {
    counter_of<Assembly<true>>("faithful/assembly-cas").lock_free(),
    counter_of<Guarded<AssemblyLock>>("faithful/assembly-lock"),
    counter_of<Guarded<PausingLock>>("faithful/pausing-lock"),
    counter_of<OneWeakTry>("unlucky/weak-cas"),
    counter_of<Seeded<from_device>>("unlucky/random-seed"),
    counter_of<Seeded<from_clock>>("unlucky/clock-seed"),
    counter_of<Seeded<from_counter>>("unlucky/rdtsc-seed"),
    counter_of<Seeded<from_counter_and_core>>("unlucky/rdtscp-seed"),
    counter_of<Assembly<false>>("unlucky/assembly"),
};

}  // namespace
}  // namespace linpoint::testing
