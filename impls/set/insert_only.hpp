// set/insert-only: a lock-free sorted list with no remove. One CAS is enough for add, with no marks
// and no reclamation; buggy/set_unmarked_remove.hpp shows what happens once nodes can leave.
//
// Invariant: the set is the keys reachable from head_, and a linked node stays linked. So an add
// whose CAS fails can search on from its predecessor.
//
// Linearization: a successful add at its CAS; a failed add, and contains, at the last load of a
// `next` in their search.
// Progress: add is lock-free. contains is wait-free: keys rise at every step, so it takes at most
// one step per smaller key value.

#pragma once

#include <atomic>
#include <memory>
#include <utility>

#include "impls/set/window.hpp"

namespace impls {

template <typename T>
class InsertOnlySet {
 public:
  ~InsertOnlySet() {
    Node* node = head_.next.load();
    while (node != nullptr) delete std::exchange(node, node->next.load());
  }

  bool add(T key) {
    std::unique_ptr<Node> node(new Node{std::move(key)});
    auto window = locate(head_, node->key);
    while (!window.holds(node->key)) {
      node->next.store(window.curr, std::memory_order_relaxed);
      if (window.pred->next.compare_exchange_strong(window.curr, node.get())) {
        node.release();  // NOLINT(bugprone-unused-return-value): the list owns the node now.
        return true;
      }
      window = locate(*window.pred, node->key);
    }
    return false;
  }

  bool contains(T key) { return locate(head_, key).holds(key); }

 private:
  struct Node {
    const T key{};
    std::atomic<Node*> next{nullptr};
  };

  Node head_;
};

}  // namespace impls
