// buggy/queue-unlocked-enqueue: the two-lock queue without its tail lock. enqueue sets `tail->next`
// and then tail_, which is right for one producer only.
//
//   Thread 1                           Thread 2
//   enqueue(1) reads tail_ = A
//                                      enqueue(2) stores A -> 2, moves tail_
//   stores A -> 1, moves tail_
//   dequeue returns 1
//   dequeue returns empty
//
// 2 is lost. queue/two_lock.hpp makes the three steps one with a lock, and queue/michael_scott.hpp
// links by CAS. tail_ is atomic only so that the outcome is a wrong history rather than undefined
// behaviour.

#pragma once

#include <atomic>
#include <mutex>
#include <optional>
#include <utility>

#include "impls/buggy/node_arena.hpp"

namespace impls::buggy {

template <typename T>
class UnlockedEnqueueQueue {
 public:
  void enqueue(T value) {
    Node* node = arena_.make(std::move(value));
    Node* tail = tail_.load();  // Acquires the store to tail_ below.
    tail->next.store(node);     // BUG: overwrites whatever was linked here since that load.
    tail_.store(node);
  }

  std::optional<T> dequeue() {
    std::lock_guard lock(head_mutex_);
    Node* first = head_->next.load();  // Acquires the linking store in enqueue().
    if (first == nullptr) return std::nullopt;
    head_ = first;
    return std::move(first->value);
  }

 private:
  struct Node {
    T value{};
    std::atomic<Node*> next{nullptr};
  };

  NodeArena<Node> arena_;
  std::mutex head_mutex_;
  Node* head_ = arena_.make();
  std::atomic<Node*> tail_{head_};
};

}  // namespace impls::buggy
