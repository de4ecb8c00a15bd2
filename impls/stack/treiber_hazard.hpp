// stack/treiber-hazard: Treiber's stack, a linked list whose top moves by CAS, with popped nodes
// freed through hazard pointers.
//
// Invariant: a protected node is not freed, so its address cannot come back as a new node. That
// makes reading its `next` safe and also rules out ABA. push reads no node and needs no guard.
//
// Linearization: push and pop at their successful CAS on top_; an empty pop at its load of a null
// top_.
// Progress: both are lock-free.

#pragma once

#include <atomic>
#include <optional>
#include <utility>

#include "impls/reclaim/hazard.hpp"

namespace impls {

template <typename T>
class HazardTreiberStack {
 public:
  ~HazardTreiberStack() {
    for (Node* node = top_.load(); node != nullptr;) delete std::exchange(node, node->next);
  }

  void push(T value) {
    Node* node = new Node{std::move(value)};
    Node* top = top_.load();
    do {
      node->next = top;
    } while (!top_.compare_exchange_strong(top, node));
  }

  std::optional<T> pop() {
    Guard guard(hazards_);
    while (true) {
      Node* top = guard.protect(0, top_);  // Acquires the CAS in push().
      if (top == nullptr) return std::nullopt;
      if (top_.compare_exchange_strong(top, top->next)) {
        guard.retire(top);
        return std::move(top->value);  // Still protected.
      }
    }
  }

 protected:  // For the buggy variant that replaces one operation.
  struct Node {
    T value;
    Node* next = nullptr;  // Constant once the node is pushed.
  };
  using Guard = typename HazardDomain<Node, 1>::Guard;

  HazardDomain<Node, 1> hazards_;
  std::atomic<Node*> top_{nullptr};
};

}  // namespace impls
