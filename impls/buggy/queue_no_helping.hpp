// buggy/queue-no-helping: the Michael-Scott queue in which only the enqueue that linked a node
// moves tail_ to it. It has no lock and claims to be lock-free, but a lagging tail_ acts as one.
//
//   Thread 1                           Thread 2
//   enqueue(1) links its node
//   stalls before it moves tail_
//                                      enqueue(2) finds tail_ lagging, retries
//                                      finds it lagging, retries, ...
//
// Thread 2 cannot finish until thread 1 runs again, and neither could a dequeue. Every history is
// linearizable. The nodes and their reclamation come from queue/michael_scott.hpp.

#pragma once

#include <memory>
#include <optional>
#include <utility>

#include "impls/queue/michael_scott.hpp"

namespace impls::buggy {

template <typename T>
class NoHelpingQueue : private MichaelScottQueue<T> {
  using Base = MichaelScottQueue<T>;
  using Base::hazards_;
  using Base::head_;
  using Base::tail_;
  using typename Base::Guard;
  using typename Base::Node;

 public:
  void enqueue(T value) {
    std::unique_ptr<Node> node(new Node{std::move(value)});
    Guard guard(hazards_);
    while (true) {
      Node* tail = guard.protect(0, tail_);  // Acquires the store to tail_ below.
      Node* next = tail->next.load();        // Acquires the linking CAS below.
      if (next != nullptr) continue;         // BUG: waits for tail_ instead of moving it.
      if (tail->next.compare_exchange_strong(next, node.get())) {
        tail_.store(node.release());
        return;
      }
    }
  }

  std::optional<T> dequeue() {
    Guard guard(hazards_);
    while (true) {
      Node* head = guard.protect(0, head_);  // Acquires the CAS on head_ below.
      Node* first = head->next.load();       // Acquires the linking CAS in enqueue().
      if (first == nullptr) return std::nullopt;
      if (tail_.load() == head) continue;  // BUG: likewise.

      // Winning the CAS confirms the announcement: `first` is retired only after head_ passes it.
      guard.announce(1, first);
      if (head_.compare_exchange_strong(head, first)) {
        guard.retire(head);
        return std::move(first->value);
      }
    }
  }
};

}  // namespace impls::buggy
