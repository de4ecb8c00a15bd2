// queue/spsc-ring (Lamport): a bounded queue for one producer and one consumer. Each side writes
// one counter and reads the other's, so neither needs a CAS.
//
// Invariant: head_ counts dequeues and tail_ enqueues; the values are in slots head_ to tail_ - 1,
// modulo the capacity. The counters are 64 bits wide so that they never wrap.
//
// Linearization: enqueue at its store to tail_, or, if full, at its load of head_; dequeue at its
// store to head_, or, if empty, at its load of tail_. The stores are seq_cst because a release
// store can still be in the store buffer when the call returns, and the other side would then
// report "empty" or "full" too late.
// Progress: both are wait-free.

#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>

namespace impls {

template <typename T>
class SpscRing {
 public:
  explicit SpscRing(std::size_t capacity)
      : capacity_(capacity), slots_(std::make_unique<T[]>(capacity)) {}

  // Producer only. Returns false if the ring is full.
  bool enqueue(T value) {
    const std::uint64_t tail = tail_.load(std::memory_order_relaxed);
    const std::uint64_t head = head_.load();  // Acquires the store in dequeue().
    if (tail - head == capacity_) return false;
    slots_[tail % capacity_] = std::move(value);
    tail_.store(tail + 1);
    return true;
  }

  // Consumer only.
  std::optional<T> dequeue() {
    const std::uint64_t head = head_.load(std::memory_order_relaxed);
    const std::uint64_t tail = tail_.load();  // Acquires the store in enqueue().
    if (head == tail) return std::nullopt;
    T value = std::move(slots_[head % capacity_]);
    head_.store(head + 1);
    return value;
  }

 private:
  const std::size_t capacity_;
  const std::unique_ptr<T[]> slots_;
  std::atomic<std::uint64_t> head_{0};
  std::atomic<std::uint64_t> tail_{0};
};

}  // namespace impls
