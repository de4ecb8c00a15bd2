// Owns the nodes of a buggy structure until it is destroyed. The arena keeps a chain of its own, so
// each node is freed exactly once however badly the structure's links are corrupted, and the bug
// shows as a wrong history rather than as a leak or a crash. make() is wait-free.

#pragma once

#include <atomic>
#include <utility>

namespace impls::buggy {

template <typename Node>
class NodeArena {
 public:
  ~NodeArena() {
    for (Cell* cell = newest_.load(); cell != nullptr;) delete std::exchange(cell, cell->older);
  }

  template <typename... Args>
  Node* make(Args&&... args) {
    Cell* cell = new Cell{Node{std::forward<Args>(args)...}};
    // Relaxed is enough because only the destructor follows the chain.
    cell->older = newest_.exchange(cell, std::memory_order_relaxed);
    return &cell->node;
  }

 private:
  struct Cell {
    Node node;
    Cell* older = nullptr;
  };

  std::atomic<Cell*> newest_{nullptr};
};

}  // namespace impls::buggy
