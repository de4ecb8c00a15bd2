// buggy/queue-lost-enqueue: the Michael-Scott queue with a pair of braces missing, so that enqueue
// returns whether or not it linked its node.
//
//   Thread 1                           Thread 2
//   enqueue(1) reads a null `next`
//                                      enqueue(2) links its node there
//   its CAS fails, and it returns
//   dequeue returns 2
//   dequeue returns empty
//
// 1 is lost. Everything but enqueue comes from queue/michael_scott.hpp.

#pragma once

#include <memory>
#include <utility>

#include "impls/queue/michael_scott.hpp"

namespace impls::buggy {

template <typename T>
class LostEnqueueQueue : private MichaelScottQueue<T> {
  using Base = MichaelScottQueue<T>;
  using Base::hazards_;
  using Base::tail_;
  using typename Base::Guard;
  using typename Base::Node;

 public:
  using Base::dequeue;

  void enqueue(T value) {
    std::unique_ptr<Node> node(new Node{std::move(value)});
    Guard guard(hazards_);
    while (true) {
      Node* tail = guard.protect(0, tail_);  // Acquires the CAS that moved tail_ here.
      Node* next = tail->next.load();        // Acquires the linking CAS below.
      if (next != nullptr) {
        tail_.compare_exchange_strong(tail, next);  // Help the enqueue that linked `next`.
        continue;
      }
      if (tail->next.compare_exchange_strong(next, node.get()))
        tail_.compare_exchange_strong(tail, node.release());
      return;  // BUG: belongs inside the `if`.
    }
  }
};

}  // namespace impls::buggy
