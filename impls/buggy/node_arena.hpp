// Owns the nodes of a buggy structure until it is destroyed. The arena keeps a chain of its own, so
// each node is freed exactly once however badly the structure's links are corrupted, and the bug
// shows as a wrong history rather than as a leak or a crash. make() is wait-free.

#pragma once

#include <atomic>
#include <utility>

namespace impls::buggy {

template <typename Fields>
class NodeArena {
 public:
  ~NodeArena() {
    for (Node* node = newest_.load(); node != nullptr;) delete std::exchange(node, node->older);
  }

  template <typename... Args>
  Fields* make(Args&&... args) {
    Node* node = new Node{Fields{std::forward<Args>(args)...}};
    // Relaxed is enough because only the destructor follows the chain.
    node->older = newest_.exchange(node, std::memory_order_relaxed);
    return &node->fields;
  }

 private:
  struct Node {
    Fields fields;
    Node* older = nullptr;
  };

  std::atomic<Node*> newest_{nullptr};
};

}  // namespace impls::buggy
