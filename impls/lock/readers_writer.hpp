// lock/readers-writer: a spin lock for one writer or many readers, in one word.
//
// Invariant: state_ is kWriter while a writer holds the lock, and else the number of readers. Only
// a successful CAS takes the lock, so a try fails only against a real holder.
//
// Linearization: every operation, at its last access to state_.
// Progress: the tries and the unlocks never wait. A stream of readers can starve a writer.

#pragma once

#include <atomic>
#include <cstdint>
#include <thread>

namespace impls {

class ReadersWriterLock {
 public:
  // Each CAS that succeeds acquires the release in unlock() or unlock_shared().
  bool try_lock() {
    std::uint32_t free = 0;
    return state_.compare_exchange_strong(free, kWriter, std::memory_order_acquire,
                                          std::memory_order_relaxed);
  }

  bool try_lock_shared() {
    std::uint32_t state = state_.load(std::memory_order_relaxed);
    while ((state & kWriter) == 0) {
      if (state_.compare_exchange_weak(state, state + 1, std::memory_order_acquire,
                                       std::memory_order_relaxed)) {
        return true;
      }
    }
    return false;
  }

  // Yielding lets a holder that has lost its core finish.
  void lock() {
    while (!try_lock()) std::this_thread::yield();
  }

  void lock_shared() {
    while (!try_lock_shared()) std::this_thread::yield();
  }

  void unlock() { state_.fetch_and(~kWriter, std::memory_order_release); }
  void unlock_shared() { state_.fetch_sub(1, std::memory_order_release); }

 protected:
  static constexpr std::uint32_t kWriter = std::uint32_t{1} << 31;

  std::atomic<std::uint32_t> state_{0};
};

}  // namespace impls
