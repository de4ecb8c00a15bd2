// set/hand-over-hand: a sorted list with a lock per node. A walk locks the next node before it lets
// go of the last, so operations follow each other down the list and never overtake.
//
// Invariant: a node's lock guards its `next`, and a thread asks for that lock only while it holds
// the predecessor's. A remover holds both, so nobody is at its node or waiting for it, and it can
// delete the node at once.
//
// Linearization: every operation, at any point while it holds the locks of its final window.
// Progress: all block.

#pragma once

#include <mutex>
#include <utility>

#include "impls/set/window.hpp"

namespace impls {

template <typename T>
class HandOverHandSet {
 public:
  ~HandOverHandSet() {
    for (Node* node = head_.next; node != nullptr;) delete std::exchange(node, node->next);
  }

  bool add(T key) {
    const Position position = find(key);
    if (position.holds(key)) return false;
    position.pred->next = new Node{std::move(key), position.curr};
    return true;
  }

  bool remove(T key) {
    Position position = find(key);
    if (!position.holds(key)) return false;
    position.pred->next = position.curr->next;
    position.curr_lock.unlock();  // A mutex must not be destroyed while it is locked.
    delete position.curr;
    return true;
  }

  bool contains(T key) { return find(key).holds(key); }

 private:
  struct Node {
    const T key{};
    Node* next = nullptr;
    std::mutex mutex{};
  };

  struct Position : Window<Node> {
    std::unique_lock<std::mutex> pred_lock;
    std::unique_lock<std::mutex> curr_lock;
  };

  Position find(const T& key) {
    Node* pred = &head_;
    std::unique_lock pred_lock(pred->mutex);
    while (Node* curr = pred->next) {
      std::unique_lock curr_lock(curr->mutex);
      if (!(curr->key < key)) return {{pred, curr}, std::move(pred_lock), std::move(curr_lock)};
      pred = curr;
      pred_lock = std::move(curr_lock);  // Unlocks the old predecessor.
    }
    return {{pred, nullptr}, std::move(pred_lock), {}};
  }

  Node head_;
};

}  // namespace impls
