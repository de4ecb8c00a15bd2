// A small queue that knows nothing of linpoint. Configure with -DMY_QUEUE_BUG=ON to break it.
#pragma once

#include <deque>
#include <mutex>

template <class T>
class MyQueue {
 public:
  void push(const T& value) {
    const std::lock_guard lock(mutex_);
    items_.push_back(value);
  }

  bool try_pop(T& out) {
    std::unique_lock lock(mutex_);
    if (items_.empty()) return false;
    out = items_.front();
#ifdef MY_QUEUE_BUG
    lock.unlock();  // Another thread can now see the same front.
    lock.lock();
    if (items_.empty()) return true;
#endif
    items_.pop_front();
    return true;
  }

 private:
  std::mutex mutex_;
  std::deque<T> items_;
};
