// buggy/queue-missing-release: a ring for one producer and one consumer, whose producer publishes
// with a relaxed store. Nothing then makes the value reach the consumer before the index does.
//
//   Producer                           Consumer
//   writes slots_[0] = 1, delayed
//   stores tail_ = 1                   loads tail_ = 1
//                                      reads slots_[0], still 0
//
// A value comes out that never went in. x86 keeps stores in order, so no test there shows it unless
// the compiler swaps the two. queue/spsc_ring.hpp releases.

#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <optional>

namespace impls::buggy {

template <typename T, std::size_t kCapacity>
class MissingReleaseRing {
 public:
  bool enqueue(T value) {
    const std::size_t tail = tail_.load(std::memory_order_relaxed);
    if (tail - head_.load(std::memory_order_acquire) == kCapacity) return false;
    slots_[tail % kCapacity] = value;
    tail_.store(tail + 1, std::memory_order_relaxed);  // BUG: needs release.
    return true;
  }

  std::optional<T> dequeue() {
    const std::size_t head = head_.load(std::memory_order_relaxed);
    if (head == tail_.load(std::memory_order_acquire)) return std::nullopt;
    const T value = slots_[head % kCapacity];
    head_.store(head + 1, std::memory_order_release);
    return value;
  }

 private:
  std::array<T, kCapacity> slots_{};
  std::atomic<std::size_t> head_{0};
  std::atomic<std::size_t> tail_{0};
};

}  // namespace impls::buggy
