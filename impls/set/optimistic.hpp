// set/optimistic: a sorted list that is searched with no lock. An operation then locks the two
// nodes it found and walks the list again to check that they are still in it and still adjacent.
//
// Invariant: the set is the keys reachable from head_. A node is unlinked, or its `next` changed,
// only under its lock, so a window that is valid once locked stays valid. A search may stand on an
// unlinked node, so nodes are freed by epochs.
//
// Linearization: every operation, at any point between its successful validation and its unlocking;
// for an add or remove that changes the set, at its store to `next`.
// Progress: all block, and one that keeps failing validation can starve.

#pragma once

#include <atomic>
#include <mutex>
#include <utility>

#include "impls/reclaim/epoch.hpp"
#include "impls/set/window.hpp"

namespace impls {

template <typename T>
class OptimisticSet {
 public:
  ~OptimisticSet() {
    Node* node = head_.next.load();
    while (node != nullptr) delete std::exchange(node, node->next.load());
  }

  bool add(T key) {
    Guard guard(epochs_);
    const auto window = find(key);
    if (window.holds(key)) return false;
    window.pred->next.store(new Node{std::move(key), window.curr});
    return true;
  }

  bool remove(T key) {
    Guard guard(epochs_);
    const auto window = find(key);
    if (!window.holds(key)) return false;
    window.pred->next.store(window.curr->next.load());
    guard.retire(window.curr);
    return true;
  }

  bool contains(T key) {
    Guard guard(epochs_);
    return find(key).holds(key);
  }

 private:
  struct Node {
    const T key{};
    std::atomic<Node*> next{nullptr};
    std::mutex mutex{};
  };
  using Guard = typename EpochDomain<Node>::Guard;

  LockedWindow<Node> find(const T& key) {
    while (true) {
      LockedWindow<Node> window(locate(head_, key));
      const Window<Node> again = locate(head_, key);
      if (again.pred == window.pred && again.curr == window.curr) return window;
    }
  }

  EpochDomain<Node> epochs_;
  Node head_;
};

}  // namespace impls
