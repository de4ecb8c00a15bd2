// Counters that rely on what the machine does: a weak CAS, random draws, clocks and inline
// assembly. See posix_test.cpp for what their names mean.
#include <atomic>
#include <ctime>
#include <random>

#include "harness/tests/assembly.hpp"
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
unsigned from_clock() { return static_cast<unsigned>(std::time(nullptr)); }

/// With `retries`, a CAS loop. Without, it loses updates, but only if a switch precedes the CAS.
template <bool retries>
struct Assembly {
  void increment() {
    for (bool done = false; !done;) {
      const long old = count;
      done = assembly::compare_and_swap(count, old, old + 1) || !retries;
    }
  }
  long read() const { return count; }
  volatile long count = 0;
};

struct AssemblyLock {
  void lock() {
    double sum = 1.5;
    while (assembly::exchange(held, 1, sum) != 0) {
    }
    require(sum >= 3);
  }
  void unlock() { assembly::clear(held); }
  int held = 0;
};

/// A ticket lock that waits with a load which the compiler does not report.
struct PausingLock {
  void lock() {
    const int ticket = next++;
    while (assembly::load(serving) != ticket) assembly::pause();
    assembly::fence();
  }
  void unlock() { assembly::increment(serving); }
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
    counter_of<Seeded<assembly::counter>>("unlucky/counter-seed"),
    counter_of<Seeded<assembly::ordered_counter>>("unlucky/ordered-counter-seed"),
    counter_of<Assembly<false>>("unlucky/assembly"),
};

}  // namespace
}  // namespace linpoint::testing
