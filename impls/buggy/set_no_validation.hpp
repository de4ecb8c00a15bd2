// buggy/set-no-validation: the optimistic list without its second walk. The locks keep a window
// from changing once they are held, but it may have changed between the search and the locking.
//
//   Thread 1                           Thread 2
//   add(1) finds head -> null
//                                      add(2) locks head, stores head -> 2,
//                                        returns true
//   locks head, stores head -> 1
//                                      contains(2) returns false
//
// 2 is lost. A remove is lost in the same way, when a stale window links its node back in.
// set/optimistic.hpp checks that the two nodes are still in the list and still adjacent.

#pragma once

#include <atomic>
#include <mutex>
#include <utility>

#include "impls/buggy/node_arena.hpp"
#include "impls/set/window.hpp"

namespace impls::buggy {

template <typename T>
class NoValidationSet {
 public:
  bool add(T key) {
    const auto window = find(key);
    if (window.holds(key)) return false;
    window.pred->next.store(arena_.make(std::move(key), window.curr));
    return true;
  }

  bool remove(T key) {
    const auto window = find(key);
    if (!window.holds(key)) return false;
    window.pred->next.store(window.curr->next.load());
    return true;
  }

  bool contains(T key) { return find(key).holds(key); }

 private:
  struct Node {
    const T key{};
    std::atomic<Node*> next{nullptr};
    std::mutex mutex{};
  };

  LockedWindow<Node> find(const T& key) {
    return LockedWindow<Node>(locate(head_, key));  // BUG: trusts the unlocked search.
  }

  NodeArena<Node> arena_;
  Node head_;
};

}  // namespace impls::buggy
