// set/tree-hand-over-hand: an unbalanced binary search tree with a lock per node. A walk locks the
// child before it lets go of the parent, so operations on one path never overtake each other.
//
// Invariant: a node's lock guards its key and both links, root_mutex_ guards root_, and a thread
// asks for a node's lock only while it holds the parent's. A remover holds both, so it can delete
// the node at once. A node with two children stays, and takes the key of its successor. No search
// misses that key as it moves up: one that is ahead of the remover reaches the successor first, and
// one that is behind waits at the node.
//
// Linearization: every operation, at any point while it holds the locks of its final position; for
// the remove of a node with two children, that is the successor's position.
// Progress: all block.

#pragma once

#include <mutex>
#include <utility>

namespace impls {

template <typename T>
class HandOverHandTreeSet {
 public:
  // Rotates instead of recursing, because sorted keys make the tree as deep as it is large.
  ~HandOverHandTreeSet() {
    while (root_ != nullptr) {
      if (Node* left = root_->left) {
        root_->left = std::exchange(left->right, root_);
        root_ = left;
      } else {
        delete std::exchange(root_, root_->right);
      }
    }
  }

  bool add(T key) {
    const Position position = find(key);
    if (position.node() != nullptr) return false;
    *position.link = new Node{std::move(key)};
    return true;
  }

  bool remove(T key) {
    Position position = find(key);
    Node* node = position.node();
    if (node == nullptr) return false;
    if (node->left == nullptr || node->right == nullptr) {
      erase(position);
    } else {
      Position successor = find_successor(*node);
      node->key = std::move(successor.node()->key);
      erase(successor);
    }
    return true;
  }

  bool contains(T key) { return find(key).node() != nullptr; }

 private:
  struct Node {
    T key;
    Node* left = nullptr;
    Node* right = nullptr;
    std::mutex mutex{};
  };

  // A link, with the lock that guards it and the lock of the node it points to, if there is one.
  struct Position {
    Node** link;
    std::unique_lock<std::mutex> parent_lock;
    std::unique_lock<std::mutex> node_lock{};

    Node* node() const { return *link; }

    void lock_node() {
      if (node() != nullptr) node_lock = std::unique_lock(node()->mutex);
    }

    void descend(Node*& child) {
      link = &child;
      parent_lock = std::move(node_lock);  // Unlocks the old parent.
      lock_node();
    }
  };

  // The link that points to `key`, or the null link where it belongs.
  Position find(const T& key) {
    Position position{&root_, std::unique_lock(root_mutex_)};
    position.lock_node();
    while (Node* node = position.node()) {
      if (node->key == key) break;
      position.descend(key < node->key ? node->left : node->right);
    }
    return position;
  }

  // The leftmost node of the right subtree. The caller keeps `node` locked throughout.
  static Position find_successor(Node& node) {
    Position position{&node.right, {}};
    position.lock_node();
    while (position.node()->left != nullptr) position.descend(position.node()->left);
    return position;
  }

  // The node must have at most one child, which takes its place.
  static void erase(Position& position) {
    Node* node = position.node();
    *position.link = node->left != nullptr ? node->left : node->right;
    position.node_lock.unlock();  // A mutex must not be destroyed while it is locked.
    delete node;
  }

  std::mutex root_mutex_;
  Node* root_ = nullptr;
};

}  // namespace impls
