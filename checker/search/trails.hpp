// The stores that each configuration of a sweep has placed. Configurations share most of their
// past, so the lists are kept as one tree.
//
// A *trail* is a node of the tree, and stands for the stores on the path from the root to it. A
// node's parent has a lower number, so the unreachable nodes can be dropped in one pass.
#pragma once

#include <span>

#include "checker/search/action.hpp"

namespace linpoint::detail {

class Trails {
 public:
  static constexpr Index kEmpty = 0;
  /// Given in place of a slot for a hidden store (see sweep.hpp). It goes just before the latest
  /// write that has a slot of its own.
  static constexpr Index kHidden = kNone;

  Index extended(Index trail, Index p, Index slot) {
    nodes_.push_back({trail, p, slot});
    return count(nodes_) - 1;
  }

  /// Whether enough nodes were added since the last `keep_only` to pay for another.
  bool overgrown() const { return nodes_.size() > 2 * kept_ + 4096; }
  /// Drops all other trails, and renumbers these.
  void keep_only(std::span<Index> trails);

  /// The linearization with the stores of `trail`. Each reader goes to the first place where it
  /// passes its test.
  Indices order(Index trail, const Timeline& timeline, const Actions& actions) const;

  std::size_t bytes() const { return bytes_of(nodes_); }

 private:
  struct Node {
    Index parent;
    Index position;
    Index slot;
  };

  BigVector<Node> stores_in_order(Index trail, const Actions& actions) const;

  BigVector<Node> nodes_ = BigVector<Node>(1, Node{});
  std::size_t kept_ = 0;
};

}  // namespace linpoint::detail
