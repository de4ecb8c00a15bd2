// counter/peterson: a plain integer behind Peterson's lock, which needs only loads and stores. It
// serves two threads, and each passes its own id, 0 or 1.
//
// Invariant: if both threads want the lock, the one that wrote victim_ last waits. Each announces
// itself and then looks at the other, and those steps must be seq_cst so that at least one of them
// sees the other (see buggy/counter_peterson_weak.hpp).
//
// Linearization: both operations, at any point while they hold the lock.
// Progress: both block, but neither starves: a waiting thread is overtaken at most once.

#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <thread>

namespace impls {

class PetersonCounter {
 public:
  void increment(std::size_t me) {
    lock(me);
    ++count_;
    unlock(me);
  }

  std::int64_t read(std::size_t me) {
    lock(me);
    const std::int64_t count = count_;
    unlock(me);
    return count;
  }

 private:
  void lock(std::size_t me) {
    wants_[me].store(true);
    victim_.store(me);
    // The load that ends the wait acquires the other thread's unlock(), or its next lock().
    while (wants_[1 - me].load() && victim_.load() == me) std::this_thread::yield();
  }

  void unlock(std::size_t me) { wants_[me].store(false); }

  std::array<std::atomic<bool>, 2> wants_{};
  std::atomic<std::size_t> victim_{0};
  std::int64_t count_ = 0;
};

}  // namespace impls
