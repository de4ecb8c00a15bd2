// queue/blocking: a bounded queue behind one lock, whose calls wait for room or for a value.
//
// Invariant: each value that goes in wakes one waiting consumer, and each that comes out wakes one
// waiting producer. So no thread sleeps beside what it waits for, unless another is on its way.
//
// Linearization: every operation, when it last holds the lock.
// Progress: all block.

#pragma once

#include <condition_variable>
#include <cstddef>
#include <mutex>
#include <queue>
#include <utility>

namespace impls {

template <typename T>
class BlockingQueue {
 public:
  explicit BlockingQueue(std::size_t capacity) : capacity_(capacity) {}

  void enqueue(T value) {
    std::unique_lock lock(mutex_);
    not_full_.wait(lock, [this] { return values_.size() < capacity_; });
    values_.push(std::move(value));
    not_empty_.notify_one();
  }

  T dequeue() {
    std::unique_lock lock(mutex_);
    not_empty_.wait(lock, [this] { return !values_.empty(); });
    T value = std::move(values_.front());
    values_.pop();
    not_full_.notify_one();
    return value;
  }

 protected:
  const std::size_t capacity_;
  std::mutex mutex_;
  std::condition_variable not_empty_;
  std::condition_variable not_full_;
  std::queue<T> values_;
};

}  // namespace impls
