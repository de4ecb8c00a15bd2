// buggy/lock-try-ignores-readers: the readers-writer lock whose try_lock looks for holders, then
// sets the writer's bit and checks only that no other writer was quicker.
//
//   Thread 1                           Thread 2
//   try_lock loads state_ = 0
//                                      lock_shared: state_ = 1
//   sets the bit, returns true
//
// A writer and a reader hold the lock together. Everything but try_lock comes from
// lock/readers_writer.hpp, where one CAS does both steps.

#pragma once

#include <atomic>

#include "impls/lock/readers_writer.hpp"

namespace impls::buggy {

class TryIgnoresReadersLock : private ReadersWriterLock {
 public:
  using ReadersWriterLock::lock;
  using ReadersWriterLock::lock_shared;
  using ReadersWriterLock::try_lock_shared;
  using ReadersWriterLock::unlock;
  using ReadersWriterLock::unlock_shared;

  bool try_lock() {
    if (state_.load(std::memory_order_relaxed) != 0) return false;
    // BUG: a reader may have come since the load.
    return (state_.fetch_or(kWriter, std::memory_order_acquire) & kWriter) == 0;
  }
};

}  // namespace impls::buggy
