#pragma once

#include <atomic>
#include <cstdlib>
#include <mutex>

#include <linpoint/subject.hpp>

namespace linpoint::testing {

inline void require(bool condition) {
  if (!condition) std::abort();
}

/// A counter that is correct exactly if its lock is. Its methods are never inlined, so the linker
/// has copies to choose between.
template <class Lock>
class Guarded {
 public:
  [[gnu::noinline]] void increment() {
    const std::lock_guard guard(lock_);
    count_ = count_ + 1;
  }
  [[gnu::noinline]] int read() {
    const std::lock_guard guard(lock_);
    return count_;
  }

 private:
  Lock lock_;
  volatile int count_ = 0;
};

struct NoLock {
  void lock() {}
  void unlock() {}
};

/// A mutex that also calls `use`.
template <void (*use)()>
struct Using : std::mutex {
  void lock() { mutex::lock(), use(); }
};

template <class Counter>
auto counter_of(std::string_view name) {
  return counter<Counter>(name).increment(&Counter::increment).read(&Counter::read);
}

/// Of each increment of "story/lockstep".
inline constexpr int kLockstepSteps = 12;

/// Defined in a file that is not instrumented.
void opaque_increment(int& count);
int opaque_read(const int& count);
extern "C" void opaque_fence();
/// Spins until it is the one to set the flag.
void opaque_claim(std::atomic<bool>& flag);
/// How often this has been called in the process.
int opaque_calls();

}  // namespace linpoint::testing
