// queue/two-lock (Michael and Scott): a linked list with one lock for each end, so that an enqueue
// and a dequeue can run together.
//
// Invariant: head_ is a sentinel and the values are in the nodes after it. The two ends share
// only the sentinel's `next` in an empty queue, which is why that field is atomic.
//
// Linearization: enqueue at its store to `next`; dequeue, empty or not, at its load of `next`.
// Progress: both block, but only on operations at the same end.

#pragma once

#include <atomic>
#include <mutex>
#include <optional>
#include <utility>

namespace impls {

template <typename T>
class TwoLockQueue {
 public:
  ~TwoLockQueue() {
    while (head_ != nullptr) delete std::exchange(head_, head_->next.load());
  }

  void enqueue(T value) {
    Node* node = new Node{std::move(value)};
    std::lock_guard lock(tail_mutex_);
    tail_->next.store(node);  // From here on a dequeue may delete the old tail.
    tail_ = node;
  }

  std::optional<T> dequeue() {
    std::lock_guard lock(head_mutex_);
    Node* first = head_->next.load();  // Acquires the store in enqueue().
    if (first == nullptr) return std::nullopt;
    delete std::exchange(head_, first);
    return std::move(first->value);
  }

 private:
  struct Node {
    T value{};
    std::atomic<Node*> next{nullptr};
  };

  std::mutex head_mutex_;
  Node* head_ = new Node;
  std::mutex tail_mutex_;
  Node* tail_ = head_;
};

}  // namespace impls
