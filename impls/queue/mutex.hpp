// queue/mutex: a sequential queue behind one lock. The baseline for the other queues.
//
// Linearization: both operations, at any point while they hold the lock.
// Progress: both block.

#pragma once

#include <mutex>
#include <optional>
#include <queue>
#include <utility>

namespace impls {

template <typename T>
class MutexQueue {
 public:
  void enqueue(T value) {
    std::lock_guard lock(mutex_);
    values_.push(std::move(value));
  }

  std::optional<T> dequeue() {
    std::lock_guard lock(mutex_);
    if (values_.empty()) return std::nullopt;
    T value = std::move(values_.front());
    values_.pop();
    return value;
  }

 private:
  std::mutex mutex_;
  std::queue<T> values_;
};

}  // namespace impls
