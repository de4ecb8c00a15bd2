// buggy/counter-peterson-weak: Peterson's lock with release stores and acquire loads. Those orders
// let a load pass an earlier store to another location, and x86 does just that: the store waits in
// its core's store buffer while the load goes ahead.
//
//   Thread 1 (id 0)                    Thread 2 (id 1)
//   wants_[0] = true, still buffered   wants_[1] = true, still buffered
//   loads wants_[1] = false, enters    loads wants_[0] = false, enters
//   loads the count, 0                 loads the count, 0
//   stores 1                           stores 1
//   read returns 1
//
// One increment is lost. No interleaving of the steps does this, so it takes real threads on two
// cores to show it. counter/peterson.hpp uses seq_cst. The count is atomic here only so that the
// outcome is a wrong history rather than undefined behaviour.

#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <thread>

namespace impls::buggy {

class WeakPetersonCounter {
 public:
  void increment(std::size_t me) {
    lock(me);
    count_.store(count_.load(std::memory_order_relaxed) + 1, std::memory_order_relaxed);
    unlock(me);
  }

  std::int64_t read(std::size_t me) {
    lock(me);
    const std::int64_t count = count_.load(std::memory_order_relaxed);
    unlock(me);
    return count;
  }

 private:
  void lock(std::size_t me) {
    wants_[me].store(true, std::memory_order_release);
    victim_.store(me, std::memory_order_release);
    // BUG: these loads can happen before the other thread can see the two stores.
    while (wants_[1 - me].load(std::memory_order_acquire) &&
           victim_.load(std::memory_order_acquire) == me) {
      std::this_thread::yield();
    }
  }

  void unlock(std::size_t me) { wants_[me].store(false, std::memory_order_release); }

  std::array<std::atomic<bool>, 2> wants_{};
  std::atomic<std::size_t> victim_{0};
  std::atomic<std::int64_t> count_{0};
};

}  // namespace impls::buggy
