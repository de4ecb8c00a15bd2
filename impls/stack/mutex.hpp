// stack/mutex: a sequential stack behind one lock. The baseline for the other stacks.
//
// Linearization: both operations, at any point while they hold the lock.
// Progress: both block.

#pragma once

#include <mutex>
#include <optional>
#include <utility>
#include <vector>

namespace impls {

template <typename T>
class MutexStack {
 public:
  void push(T value) {
    std::lock_guard lock(mutex_);
    values_.push_back(std::move(value));
  }

  std::optional<T> pop() {
    std::lock_guard lock(mutex_);
    if (values_.empty()) return std::nullopt;
    T value = std::move(values_.back());
    values_.pop_back();
    return value;
  }

 private:
  std::mutex mutex_;
  std::vector<T> values_;
};

}  // namespace impls
