// set/harris-michael: a lock-free sorted list. remove first marks its node's `next`, which makes
// every later CAS on that link fail, and only then unlinks the node. Without the mark an insert
// behind the node could be lost (see buggy/set_unmarked_remove.hpp).
//
// Invariant: the set is the keys of the linked, unmarked nodes. Only marked nodes are unlinked, and
// the thread whose CAS unlinks one retires it. Nodes are freed by epochs rather than hazard
// pointers, which would force contains to restart at a marked node.
//
// Linearization:
//   add       true at its CAS; false at find's load of the matching node's unmarked `next`.
//   remove    true at its marking CAS; false at the load or CAS by which find saw `pred`, unmarked,
//             point past the key.
//   contains  true at its load of the matching node's unmarked `next`. False has no fixed point,
//             because the key may be added again behind the search; it takes effect at a moment of
//             the call when the key was absent, and there always is one.
// Progress: add and remove are lock-free. contains is wait-free: keys rise at every step, so it
// takes at most one step per smaller key value.
//
// Every load of a `next` acquires the CAS that wrote it, and with it the node it points to.

#pragma once

#include <atomic>
#include <memory>
#include <utility>

#include "impls/reclaim/epoch.hpp"
#include "impls/set/marked_ptr.hpp"
#include "impls/set/window.hpp"

namespace impls {

template <typename T>
class HarrisMichaelSet {
 public:
  ~HarrisMichaelSet() {
    Node* node = head_.next.load().node();
    while (node != nullptr) delete std::exchange(node, node->next.load().node());
  }

  bool add(T key) {
    Guard guard(epochs_);
    std::unique_ptr<Node> node(new Node{std::move(key)});
    while (true) {
      const auto window = find(guard, node->key);
      if (window.holds(node->key)) return false;
      Link expected(window.curr);
      node->next.store(expected, std::memory_order_relaxed);
      if (window.pred->next.compare_exchange_strong(expected, Link(node.get()))) {
        node.release();  // NOLINT(bugprone-unused-return-value): the list owns the node now.
        return true;
      }
    }
  }

  bool remove(T key) {
    Guard guard(epochs_);
    while (true) {
      const auto window = find(guard, key);
      if (!window.holds(key)) return false;
      Link next = window.curr->next.load();
      if (next.marked()) continue;  // Another remove won.
      if (!window.curr->next.compare_exchange_strong(next, next.with_mark())) continue;
      // If the predecessor has changed, a new search unlinks the node on its way.
      if (!try_unlink(guard, window, next.node())) find(guard, key);
      return true;
    }
  }

  bool contains(T key) {
    Guard guard(epochs_);
    Node* curr = head_.next.load().node();
    while (curr != nullptr && curr->key < key) curr = curr->next.load().node();
    return curr != nullptr && curr->key == key && !curr->next.load().marked();
  }

 protected:  // For the buggy variant that replaces one operation.
  struct Node;
  using Link = MarkedPtr<Node>;
  struct Node {
    const T key{};
    std::atomic<Link> next{Link()};
  };
  using Guard = typename EpochDomain<Node>::Guard;

  // Unlinks the marked nodes it meets, so that nobody waits for a stalled remove.
  Window<Node> find(Guard& guard, const T& key) {
    Window<Node> window = first_window();
    while (window.curr != nullptr) {
      const Link next = window.curr->next.load();
      if (!next.marked()) {
        if (!(window.curr->key < key)) break;
        window = {window.curr, next.node()};
      } else if (try_unlink(guard, window, next.node())) {
        window.curr = next.node();
      } else {
        window = first_window();  // `pred` may be unlinked itself, so start again.
      }
    }
    return window;
  }

  Window<Node> first_window() { return {&head_, head_.next.load().node()}; }

  // Fails if `pred` is marked or no longer points to `curr`.
  static bool try_unlink(Guard& guard, Window<Node> window, Node* successor) {
    Link expected(window.curr);
    if (!window.pred->next.compare_exchange_strong(expected, Link(successor))) return false;
    guard.retire(window.curr);
    return true;
  }

  EpochDomain<Node> epochs_;
  Node head_;
};

}  // namespace impls
