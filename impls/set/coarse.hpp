// set/coarse: a sorted list behind one lock. The baseline for the other sets.
//
// Linearization: every operation, at any point while it holds the lock.
// Progress: all block.

#pragma once

#include <mutex>
#include <utility>

#include "impls/set/window.hpp"

namespace impls {

template <typename T>
class CoarseSet {
 public:
  ~CoarseSet() {
    for (Node* node = head_.next; node != nullptr;) delete std::exchange(node, node->next);
  }

  bool add(T key) {
    std::lock_guard lock(mutex_);
    const auto window = find(key);
    if (window.holds(key)) return false;
    window.pred->next = new Node{std::move(key), window.curr};
    return true;
  }

  bool remove(T key) {
    std::lock_guard lock(mutex_);
    const auto window = find(key);
    if (!window.holds(key)) return false;
    window.pred->next = window.curr->next;
    delete window.curr;
    return true;
  }

  bool contains(T key) {
    std::lock_guard lock(mutex_);
    return find(key).holds(key);
  }

 private:
  struct Node {
    const T key{};
    Node* next = nullptr;
  };

  Window<Node> find(const T& key) {
    Node* pred = &head_;
    while (pred->next != nullptr && pred->next->key < key) pred = pred->next;
    return {pred, pred->next};
  }

  std::mutex mutex_;
  Node head_;
};

}  // namespace impls
