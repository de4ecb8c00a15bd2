// queue/michael-scott: a lock-free linked list. An enqueue takes two steps, linking its node and
// then moving tail_; whoever finds tail_ lagging takes the second step instead of waiting for it.
//
// Invariant: head_ is a sentinel and the values are in the nodes after it. tail_ is the last node
// or the one before, and never behind head_, so it never points to a retired node. A `next` is
// written once.
//
// Linearization: enqueue at its successful CAS on `next`; dequeue at its successful CAS on head_,
// or, if empty, at its load of a null `next` (head_ cannot have left a node with no successor).
// Progress: both are lock-free.

#pragma once

#include <atomic>
#include <memory>
#include <optional>
#include <utility>

#include "impls/reclaim/hazard.hpp"

namespace impls {

template <typename T>
class MichaelScottQueue {
 public:
  ~MichaelScottQueue() {
    for (Node* node = head_.load(); node != nullptr;) delete std::exchange(node, node->next.load());
  }

  void enqueue(T value) {
    std::unique_ptr<Node> node(new Node{std::move(value)});
    Guard guard(hazards_);
    while (true) {
      Node* tail = guard.protect(0, tail_);  // Acquires the CAS that moved tail_ here.
      Node* next = tail->next.load();        // Acquires the linking CAS below.
      if (next != nullptr) {
        tail_.compare_exchange_strong(tail, next);  // Help the enqueue that linked `next`.
        continue;
      }
      if (tail->next.compare_exchange_strong(next, node.get())) {
        tail_.compare_exchange_strong(tail, node.release());  // Fails only if someone helped.
        return;
      }
    }
  }

  std::optional<T> dequeue() {
    Guard guard(hazards_);
    while (true) {
      Node* head = guard.protect(0, head_);  // Acquires the CAS on head_ below.
      Node* first = head->next.load();       // Acquires the linking CAS in enqueue().
      if (first == nullptr) return std::nullopt;

      // Help a lagging tail_, so that head_ does not overtake it.
      if (Node* tail = tail_.load(); tail == head) tail_.compare_exchange_strong(tail, first);

      // Winning the CAS confirms the announcement: `first` is retired only after head_ passes it.
      guard.announce(1, first);
      if (head_.compare_exchange_strong(head, first)) {
        guard.retire(head);
        return std::move(first->value);
      }
    }
  }

 protected:  // For the buggy variants that replace one operation.
  struct Node {
    T value{};
    std::atomic<Node*> next{nullptr};
  };
  using Guard = typename HazardDomain<Node, 2>::Guard;

  HazardDomain<Node, 2> hazards_;
  std::atomic<Node*> head_{new Node};
  std::atomic<Node*> tail_{head_.load()};
};

}  // namespace impls
