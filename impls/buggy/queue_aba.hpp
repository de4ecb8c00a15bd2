// buggy/queue-aba: the Michael-Scott queue, reusing its nodes, without the counter that the
// original keeps beside each pointer. A CAS then shows only that a pointer has the same value
// again, not that it has stayed the same. The free list itself is correct.
//
//   Thread 1                           Thread 2
//   enqueue(1) reads tail_ = A and
//     a null A->next, checks tail_
//                                      enqueue(2) links A -> B
//                                      dequeue returns 2 and frees A; as the
//                                        last free node, A -> null again
//   its CAS on A->next succeeds
//   dequeue returns empty
//
// 1 is lost: it was linked behind a free node. The CAS on head_ is fooled in the same way when the
// sentinel is freed, reused and becomes the sentinel again, and then a value is dequeued twice.
// After either, the links can form a cycle that enqueue follows forever, so the queue is not even
// lock-free. queue/michael_scott.hpp never reuses a node that another thread is looking at.

#pragma once

#include <atomic>
#include <optional>

#include "impls/buggy/node_arena.hpp"
#include "impls/stack/counted_list.hpp"

namespace impls::buggy {

template <typename T>
class AbaQueue {
 public:
  void enqueue(T value) {
    Node* node = free_.pop();
    if (node == nullptr) node = arena_.make();
    node->value.store(value);
    node->next.store(nullptr);
    while (true) {
      Node* tail = tail_.load();       // Acquires the CAS that moved tail_ here.
      Node* next = tail->next.load();  // Acquires the linking CAS below.
      if (tail != tail_.load()) continue;
      if (next != nullptr) {
        tail_.compare_exchange_strong(tail, next);  // Help the enqueue that linked `next`.
        continue;
      }
      // BUG: `tail` may have been freed since the check, and its `next` be null for a new reason.
      if (tail->next.compare_exchange_strong(next, node)) {
        tail_.compare_exchange_strong(tail, node);
        return;
      }
    }
  }

  std::optional<T> dequeue() {
    while (true) {
      Node* head = head_.load();  // Acquires the CAS on head_ below.
      Node* tail = tail_.load();
      Node* first = head->next.load();  // Acquires the linking CAS in enqueue().
      if (head != head_.load()) continue;
      if (first == nullptr) return std::nullopt;

      // Help a lagging tail_, so that head_ does not overtake it.
      if (tail == head) tail_.compare_exchange_strong(tail, first);

      const T value = first->value.load();  // After the CAS, another dequeue may free `first`.
      // BUG: likewise, `head` may have been freed and have come back with another successor.
      if (head_.compare_exchange_strong(head, first)) {
        free_.push(head);
        return value;
      }
    }
  }

 private:
  // Both fields are atomic because a slow operation reads them while the node is being reused.
  struct Node {
    std::atomic<T> value{};
    std::atomic<Node*> next{nullptr};  // Links the queue or the free list, whichever it is in.
  };

  NodeArena<Node> arena_;
  CountedList<Node> free_;
  std::atomic<Node*> head_{arena_.make()};
  std::atomic<Node*> tail_{head_.load()};
};

}  // namespace impls::buggy
