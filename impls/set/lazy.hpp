// set/lazy (Heller et al.): the optimistic list with a mark on each node. remove marks a node
// before it unlinks it, so validation needs no second walk and contains needs no lock.
//
// Invariant: the set is the keys of the unmarked nodes, and every unmarked node is reachable from
// head_. A node's mark and `next` change only under its lock. A search may stand on an unlinked
// node, so nodes are freed by epochs.
//
// Linearization:
//   add       true at its store to `next`; false at its successful validation.
//   remove    true at its store to `marked`; false at its successful validation.
//   contains  true at its load of `marked`. False has no fixed point, because the key may be added
//             again behind the search; it takes effect at a moment of the call when the key was
//             absent, and there always is one.
// Progress: add and remove block. contains is wait-free: keys rise at every step, so it takes at
// most one step per smaller key value.

#pragma once

#include <atomic>
#include <mutex>
#include <utility>

#include "impls/reclaim/epoch.hpp"
#include "impls/set/window.hpp"

namespace impls {

template <typename T>
class LazySet {
 public:
  ~LazySet() {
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
    window.curr->marked.store(true);
    window.pred->next.store(window.curr->next.load());
    guard.retire(window.curr);
    return true;
  }

  bool contains(T key) {
    Guard guard(epochs_);
    const auto window = locate(head_, key);
    return window.holds(key) && !window.curr->marked.load();  // Acquires the mark in remove().
  }

 protected:  // For the buggy variant that replaces one operation.
  struct Node {
    const T key{};
    std::atomic<Node*> next{nullptr};
    std::atomic<bool> marked{false};
    std::mutex mutex{};
  };
  using Guard = typename EpochDomain<Node>::Guard;

  LockedWindow<Node> find(const T& key) {
    while (true) {
      LockedWindow<Node> window(locate(head_, key));
      if (is_valid(window)) return window;
    }
  }

  // `curr` needs no check of its own: it is marked and unlinked in one hold of pred's lock.
  static bool is_valid(const Window<Node>& window) {
    return !window.pred->marked.load() && window.pred->next.load() == window.curr;
  }

  EpochDomain<Node> epochs_;
  Node head_;
};

}  // namespace impls
