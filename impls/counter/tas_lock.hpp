// counter/tas-lock: a plain integer behind a test-and-set spin lock.
//
// Invariant: the lock belongs to the thread whose exchange changed locked_ from false to true.
//
// Linearization: both operations, at any point while they hold the lock.
// Progress: both block, and a thread can lose the race for the lock forever.

#pragma once

#include <atomic>
#include <cstdint>
#include <mutex>
#include <thread>

namespace impls {

class TasLock {
 public:
  void lock() {
    // Acquires the store in unlock(). Yielding lets a holder that has lost its core finish.
    while (locked_.exchange(true, std::memory_order_acquire)) std::this_thread::yield();
  }

  void unlock() { locked_.store(false, std::memory_order_release); }

 private:
  std::atomic<bool> locked_{false};
};

class TasLockCounter {
 public:
  void increment() {
    std::lock_guard guard(lock_);
    ++count_;
  }

  std::int64_t read() {
    std::lock_guard guard(lock_);
    return count_;
  }

 private:
  TasLock lock_;
  std::int64_t count_ = 0;
};

}  // namespace impls
