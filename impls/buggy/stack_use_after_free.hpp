// buggy/stack-use-after-free: Treiber's stack with a counted top, whose pop deletes its node at
// once. The counter makes a stale CAS fail, but pop reads the top node's `next` before that CAS.
//
//   Thread 1                           Thread 2
//   push(1) in node A
//   pop reads top = A
//                                      pop returns 1 and deletes A
//   reads A->next
//
// The read is of freed memory. Its result is thrown away, so every history is linearizable until
// the allocator unmaps the page. stack/treiber_counted.hpp keeps its nodes in a free list, and
// stack/treiber_hazard.hpp deletes them when nobody is looking.

#pragma once

#include <atomic>
#include <optional>
#include <utility>

#include "impls/stack/counted_list.hpp"

namespace impls::buggy {

template <typename T>
class UseAfterFreeStack {
 public:
  ~UseAfterFreeStack() {
    while (Node* node = stack_.pop()) delete node;
  }

  void push(T value) { stack_.push(new Node{std::move(value)}); }

  std::optional<T> pop() {
    Node* node = stack_.pop();
    if (node == nullptr) return std::nullopt;
    T value = std::move(node->value);
    delete node;  // BUG: another thread, inside stack_.pop(), may be about to read `node->next`.
    return value;
  }

 private:
  struct Node {
    T value;
    std::atomic<Node*> next{nullptr};
  };

  CountedList<Node> stack_;
};

}  // namespace impls::buggy
