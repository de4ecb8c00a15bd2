// What the list-sets share. Each is a sorted list that starts at a sentinel, whose key is never
// compared, and ends in a null pointer, so no key value is reserved.

#pragma once

#include <mutex>

namespace impls {

// The place where a key belongs: `curr` is the first node whose key is not smaller, or null at the
// end of the list, and `pred` is the node before it.
template <typename Node>
struct Window {
  Node* pred;
  Node* curr;

  bool holds(const auto& key) const { return curr != nullptr && curr->key == key; }
};

// Walks the list with no lock, so the window may be out of date by the time it is returned. Each
// load acquires the store or CAS by which add() or remove() wrote that link.
template <typename Node>
Window<Node> locate(Node& head, const auto& key) {
  Node* pred = &head;
  Node* curr = pred->next.load();
  while (curr != nullptr && curr->key < key) {
    pred = curr;
    curr = curr->next.load();
  }
  return {pred, curr};
}

// A window with both nodes locked. Every thread locks in key order, which rules out deadlock.
template <typename Node>
struct LockedWindow : Window<Node> {
  explicit LockedWindow(Window<Node> window) : Window<Node>(window), pred_lock(window.pred->mutex) {
    if (window.curr != nullptr) curr_lock = std::unique_lock(window.curr->mutex);
  }

  std::unique_lock<std::mutex> pred_lock;
  std::unique_lock<std::mutex> curr_lock;
};

}  // namespace impls
