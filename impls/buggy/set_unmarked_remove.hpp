// buggy/set-unmarked-remove: a lock-free sorted list whose remove is one CAS on the predecessor.
// That CAS does not notice a change to the removed node's own `next`, and nothing tells an add that
// the node it is linking behind has left the list.
//
//   Thread 1                           Thread 2
//   add(1): head -> 1 -> null
//   remove(1) reads 1 -> null
//                                      add(2) swings 1 -> 2, returns true
//   swings head -> null, returns true
//                                      contains(2) returns false
//
// 2 left the list with node 1. set/harris_michael.hpp marks the node's `next` first.

#pragma once

#include <atomic>

#include "impls/buggy/node_arena.hpp"
#include "impls/set/window.hpp"

namespace impls::buggy {

template <typename T>
class UnmarkedRemoveSet {
 public:
  bool add(T key) {
    while (true) {
      auto window = locate(head_, key);
      if (window.holds(key)) return false;
      Node* node = arena_.make(key, window.curr);
      if (window.pred->next.compare_exchange_strong(window.curr, node)) return true;
    }
  }

  bool remove(T key) {
    while (true) {
      auto window = locate(head_, key);
      if (!window.holds(key)) return false;
      Node* next = window.curr->next.load();
      // BUG: nothing stops `curr->next` from changing, before this CAS or after it.
      if (window.pred->next.compare_exchange_strong(window.curr, next)) return true;
    }
  }

  bool contains(T key) { return locate(head_, key).holds(key); }

 private:
  struct Node {
    const T key{};
    std::atomic<Node*> next{nullptr};
  };

  NodeArena<Node> arena_;
  Node head_;
};

}  // namespace impls::buggy
