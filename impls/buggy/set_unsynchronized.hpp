// buggy/set-unsynchronized: a sequential sorted list, shared as it is. Nothing keeps a window valid
// between the search that finds it and the store that changes it.
//
//   Thread 1                           Thread 2
//   add(1) finds head -> null
//                                      add(2) stores head -> 2, returns true
//   stores head -> 1, returns true
//                                      contains(2) returns false
//
// 2 is lost. The links are atomic only so that the outcome is a wrong history rather than undefined
// behaviour: making each access atomic does not make an operation atomic.

#pragma once

#include <atomic>
#include <utility>

#include "impls/buggy/node_arena.hpp"
#include "impls/set/window.hpp"

namespace impls::buggy {

template <typename T>
class UnsynchronizedSet {
 public:
  bool add(T key) {
    const auto window = locate(head_, key);
    if (window.holds(key)) return false;
    // BUG: overwrites whatever was linked here since the search.
    window.pred->next.store(arena_.make(std::move(key), window.curr));
    return true;
  }

  bool remove(T key) {
    const auto window = locate(head_, key);
    if (!window.holds(key)) return false;
    // BUG: likewise, and another remove may have taken this node already.
    window.pred->next.store(window.curr->next.load());
    return true;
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
