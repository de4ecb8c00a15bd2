// A Treiber stack over fixed nodes, whose top is one word with a tag. The value n has node n.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <optional>

namespace impls {

class TaggedStack {
 public:
  void push(int value) {
    const auto node = static_cast<std::uint32_t>(value);
    std::uint64_t top = top_.load(std::memory_order_acquire);
    do {
      next_[node].store(static_cast<std::uint32_t>(top), std::memory_order_relaxed);
    } while (!top_.compare_exchange_strong(top, after(top, node), std::memory_order_acq_rel));
  }

  std::optional<int> pop() {
    std::uint64_t top = top_.load(std::memory_order_acquire);
    while (const auto node = static_cast<std::uint32_t>(top)) {
      const std::uint32_t next = next_[node].load(std::memory_order_relaxed);
      if (top_.compare_exchange_strong(top, after(top, next), std::memory_order_acq_rel))
        return static_cast<int>(node);
    }
    return std::nullopt;
  }

 private:
  static std::uint64_t after(std::uint64_t top, std::uint32_t node) {
    return ((top >> 32) + 1) << 32 | node;
  }

  std::atomic<std::uint64_t> top_ = 0;
  std::array<std::atomic<std::uint32_t>, 5> next_{};
};

}  // namespace impls
