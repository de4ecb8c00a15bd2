// queue/spsc-linked: an unbounded queue for one producer and one consumer. The consumer only moves
// head_ forward, and the producer frees the nodes it has left behind.
//
// Invariant: the list runs oldest_, ..., head_, ..., tail_. The nodes before head_ are consumed,
// head_ is a sentinel, and the values are in the nodes after it.
//
// Linearization: enqueue at its store to `next`; dequeue, empty or not, at its load of `next`. The
// store is seq_cst because a release store can still be in the store buffer when enqueue returns,
// and a later dequeue would then report "empty".
// Progress: both are wait-free; enqueue also takes a step for each node it frees.

#pragma once

#include <atomic>
#include <optional>
#include <utility>

namespace impls {

template <typename T>
class SpscLinkedQueue {
 public:
  ~SpscLinkedQueue() { free_until(nullptr); }

  // Producer only.
  void enqueue(T value) {
    Node* node = new Node{std::move(value)};
    tail_->next.store(node);
    tail_ = node;
    free_until(head_.load(std::memory_order_acquire));  // Acquires the store in dequeue().
  }

  // Consumer only.
  std::optional<T> dequeue() {
    Node* head = head_.load(std::memory_order_relaxed);
    Node* first = head->next.load();  // Acquires the store in enqueue().
    if (first == nullptr) return std::nullopt;
    T value = std::move(first->value);
    head_.store(first, std::memory_order_release);
    return value;
  }

 private:
  struct Node {
    T value{};
    std::atomic<Node*> next{nullptr};
  };

  void free_until(const Node* end) {
    while (oldest_ != end) {
      delete std::exchange(oldest_, oldest_->next.load(std::memory_order_relaxed));
    }
  }

  Node* oldest_ = new Node;  // The producer's alone, as is tail_.
  Node* tail_ = oldest_;
  std::atomic<Node*> head_{oldest_};
};

}  // namespace impls
