// buggy/register-racy-free: a register whose value lives in a reference-counted box. The count
// drops with a relaxed operation, so a reader's use of the box is not ordered before its deletion.
//
//   Reader                             Writer
//   takes a reference
//   reads the value, delayed           replaces the box
//   drops its reference                drops the last reference
//                                      deletes the box
//
// The read can land after the memory has been given to someone else. In every interleaving it comes
// first, so every result is right. The decrement needs acq_rel.

#pragma once

#include <atomic>
#include <mutex>
#include <utility>

namespace impls::buggy {

class RacyFreeRegister {
 public:
  ~RacyFreeRegister() { drop(box_); }

  void write(int value) { drop(replace(new Box{value})); }

  int read() {
    Box* const box = share();
    const int value = box->value;
    drop(box);
    return value;
  }

 private:
  struct Box {
    int value;
    std::atomic<int> references{1};
  };

  Box* replace(Box* fresh) {
    const std::lock_guard lock(mutex_);
    return std::exchange(box_, fresh);
  }

  Box* share() {
    const std::lock_guard lock(mutex_);
    box_->references.fetch_add(1, std::memory_order_relaxed);
    return box_;
  }

  static void drop(Box* box) {
    const int before = box->references.fetch_sub(1, std::memory_order_relaxed);  // BUG
    if (before == 1) delete box;
  }

  std::mutex mutex_;
  Box* box_ = new Box{0};
};

}  // namespace impls::buggy
