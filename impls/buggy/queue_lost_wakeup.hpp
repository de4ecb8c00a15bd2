// buggy/queue-lost-wakeup: the blocking queue whose enqueue signals only if the queue was empty, on
// the grounds that nobody waits for a queue that has a value.
//
//   Producer                           Consumers 1 and 2
//                                      both wait
//   enqueue(1) wakes consumer 1
//   enqueue(2) sees 1, wakes nobody
//                                      consumer 1 takes 1
//
// Consumer 2 sleeps beside the value 2. The dequeue comes from queue/blocking.hpp, whose enqueue
// signals every time.

#pragma once

#include <mutex>
#include <utility>

#include "impls/queue/blocking.hpp"

namespace impls::buggy {

template <typename T>
class LostWakeupQueue : private BlockingQueue<T> {
  using Base = BlockingQueue<T>;
  using Base::capacity_;
  using Base::mutex_;
  using Base::not_empty_;
  using Base::not_full_;
  using Base::values_;

 public:
  using Base::Base;
  using Base::dequeue;

  void enqueue(T value) {
    std::unique_lock lock(mutex_);
    not_full_.wait(lock, [this] { return values_.size() < capacity_; });
    values_.push(std::move(value));
    if (values_.size() == 1) not_empty_.notify_one();  // BUG: each value needs its own signal.
  }
};

}  // namespace impls::buggy
