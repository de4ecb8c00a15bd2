// stack/treiber-counted: Treiber's stack with its nodes recycled through a free list. Reuse invites
// ABA (see buggy/stack_aba.hpp); the pop counter in counted_list.hpp rules it out.
//
// Invariant: a node is in the stack, in the free list, or held by one operation. Only that
// operation touches its value.
//
// Linearization: push and pop at their successful CAS on the top of stack_; an empty pop at the
// load or failed CAS that reads a null top.
// Progress: both are lock-free.

#pragma once

#include <atomic>
#include <optional>
#include <utility>

#include "impls/stack/counted_list.hpp"

namespace impls {

template <typename T>
class CountedTreiberStack {
 public:
  ~CountedTreiberStack() {
    while (Node* node = stack_.pop()) delete node;
    while (Node* node = free_.pop()) delete node;
  }

  void push(T value) {
    Node* node = free_.pop();
    if (node == nullptr) node = new Node;
    node->value = std::move(value);
    stack_.push(node);
  }

  std::optional<T> pop() {
    Node* node = stack_.pop();
    if (node == nullptr) return std::nullopt;
    T value = std::move(node->value);
    free_.push(node);
    return value;
  }

 private:
  struct Node {
    T value{};
    std::atomic<Node*> next{nullptr};
  };

  CountedList<Node> stack_;
  CountedList<Node> free_;
};

}  // namespace impls
