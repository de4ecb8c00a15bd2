// buggy/set-publish-first: a sorted list whose writers share one lock and whose readers take none.
// That is sound if every store leaves a whole list, but add links its node before it sets the
// node's `next`, and for that moment the list ends there.
//
//   Thread 1                           Thread 2
//   add(2): head -> 2 -> null
//   add(1) stores head -> 1 -> null
//                                      contains(2) returns false
//   stores 1 -> 2, returns true
//
// 2 was in the set all along. set/lazy.hpp completes a node before it links it.

#pragma once

#include <atomic>
#include <mutex>
#include <utility>

#include "impls/buggy/node_arena.hpp"
#include "impls/set/window.hpp"

namespace impls::buggy {

template <typename T>
class PublishFirstSet {
 public:
  bool add(T key) {
    std::lock_guard lock(writer_mutex_);
    const auto window = locate(head_, key);
    if (window.holds(key)) return false;
    Node* node = arena_.make(std::move(key));
    window.pred->next.store(node);  // BUG: belongs after the next line.
    node->next.store(window.curr);
    return true;
  }

  bool remove(T key) {
    std::lock_guard lock(writer_mutex_);
    const auto window = locate(head_, key);
    if (!window.holds(key)) return false;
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
  std::mutex writer_mutex_;
  Node head_;
};

}  // namespace impls::buggy
