// A small thread pool. With POOL_BUG, it can stop while a task is still queued.
#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>

class Pool {
 public:
  ~Pool() {
    change([this] { stopping_ = true; });
    worker_.join();
  }

  void submit(std::function<void()> task) {
    change([&] { tasks_.push_back(std::move(task)); });
  }

 private:
  void change(const std::function<void()>& how) {
    const std::lock_guard<std::mutex> hold(mutex_);
    how();
    changed_.notify_one();
  }

  void work() {
    std::unique_lock<std::mutex> hold(mutex_);
    for (;;) {
      changed_.wait(hold, [this] { return stopping_ || !tasks_.empty(); });
#ifdef POOL_BUG
      if (stopping_) return;
#endif
      if (tasks_.empty()) return;
      tasks_.front()();
      tasks_.pop_front();
    }
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<std::function<void()>> tasks_;
  bool stopping_ = false;
  std::thread worker_{&Pool::work, this};
};
