// A lock-free LIFO list of nodes that stays correct when nodes are reused: the top pointer and a
// count of pops change together in one double-width CAS (cmpxchg16b: build with -mcx16 and link
// libatomic).
//
// Invariant: a node can return to the top only through a pop, so if pointer and count are both
// unchanged, the top node has stayed in the list and its `next` is unchanged too.
//
// The list does not own its nodes. They need a `std::atomic<Node*> next`, and must not be deleted
// while the list is in use, because a slow pop() reads `next` of a node that has already left.

#pragma once

#include <atomic>
#include <cstdint>

namespace impls {

template <typename Node>
class CountedList {
 public:
  void push(Node* node) {
    Top top = top_.load();
    do {
      node->next.store(top.node, std::memory_order_relaxed);
    } while (!top_.compare_exchange_strong(top, Top{node, top.pops}));
  }

  // Returns null if the list is empty.
  Node* pop() {
    Top top = top_.load();  // Acquires the CAS in push(), as does the CAS below when it fails.
    while (top.node != nullptr) {
      Node* next = top.node->next.load(std::memory_order_relaxed);
      if (top_.compare_exchange_strong(top, Top{next, top.pops + 1})) break;
    }
    return top.node;
  }

 private:
  struct alignas(16) Top {
    Node* node;
    std::uint64_t pops;
  };

  std::atomic<Top> top_{Top{nullptr, 0}};
};

}  // namespace impls
