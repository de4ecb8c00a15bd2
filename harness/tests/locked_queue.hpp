// A correct queue and a short run, for tests of the public interface.
#pragma once

#include <cstdint>
#include <deque>
#include <mutex>
#include <optional>

#include <linpoint/gtest.hpp>

namespace linpoint {

inline const RunOptions kBrief{
    .seconds = 600, .threads = 3, .ops = 4, .seed = 1, .rounds = 200, .save = ""};

template <class T>
class Locked {
 public:
  explicit Locked(std::size_t room = SIZE_MAX) : room_(room) {}
  void push(const T& value) { try_push(value); }
  void push(T&& value) { try_push(std::move(value)); }
  bool try_push(T value) noexcept {
    const std::lock_guard lock(mutex_);
    if (items_.size() == room_) return false;
    items_.push_back(std::move(value));
    return true;
  }
  bool try_pop(T& out) {
    const std::lock_guard lock(mutex_);
    if (items_.empty()) return false;
    out = std::move(items_.front());
    items_.pop_front();
    return true;
  }
  std::optional<T> pop() {
    T item{};
    return try_pop(item) ? std::optional(std::move(item)) : std::nullopt;
  }

 private:
  std::mutex mutex_;
  std::deque<T> items_;
  std::size_t room_;
};

using Ints = Locked<int>;

}  // namespace linpoint
