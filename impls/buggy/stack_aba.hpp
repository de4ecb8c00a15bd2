// buggy/stack-aba: Treiber's stack, reusing its nodes, with a CAS on the top pointer alone. The CAS
// is meant to show that nothing has changed, but it shows only that the same node is on top again.
//
//   Thread 1                           Thread 2
//   push(1) in node A
//   pop reads top = A and its value 1
//                                      pop returns 1 and frees A
//                                      push(2) reuses A, so top = A again
//   its CAS succeeds: pop returns 1
//
// 1 is popped twice and 2 is lost. The `next` that pop read can be stale in the same way, and then
// the stack is left pointing at the wrong nodes. stack/treiber_counted.hpp counts pops in the CAS.

#pragma once

#include <atomic>
#include <optional>

#include "impls/buggy/node_arena.hpp"
#include "impls/stack/counted_list.hpp"

namespace impls::buggy {

template <typename T>
class AbaStack {
 public:
  void push(T value) {
    Node* node = free_.pop();
    if (node == nullptr) node = arena_.make();
    node->value.store(value);
    Node* top = top_.load();
    do {
      node->next.store(top);
    } while (!top_.compare_exchange_strong(top, node));
  }

  std::optional<T> pop() {
    Node* top = top_.load();  // Acquires the CAS in push(), as does the CAS below when it fails.
    while (top != nullptr) {
      const T value = top->value.load();
      Node* next = top->next.load();
      // BUG: `top` may have been popped and pushed again since those two loads.
      if (top_.compare_exchange_strong(top, next)) {
        free_.push(top);
        return value;
      }
    }
    return std::nullopt;
  }

 private:
  // Both fields are atomic because a slow pop reads them while the node is being reused.
  struct Node {
    std::atomic<T> value{};
    std::atomic<Node*> next{nullptr};
  };

  NodeArena<Node> arena_;
  CountedList<Node> free_;
  std::atomic<Node*> top_{nullptr};
};

}  // namespace impls::buggy
