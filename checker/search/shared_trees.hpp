// Immutable containers, each named by one word, for the states of a search.
//
// Every container has just one shape, and equal nodes are stored once. So equal containers get
// equal words, and a changed copy costs O(log n) new nodes however large it is.
#pragma once

#include <array>
#include <cstdint>

#include "checker/search/intern_table.hpp"

namespace linpoint::detail {

class SharedTrees {
 public:
  using Word = std::uint64_t;
  static constexpr Word kEmpty = 0;

  struct Node {
    Word item = 0;
    Word left = kEmpty;
    Word right = kEmpty;
  };

  Word make(Node node) {
    if (node.item == 0 && node.left == kEmpty && node.right == kEmpty) return kEmpty;
    const std::array<Word, 2> row{node.item, node.left << 32 | node.right};
    return nodes_.intern(row.data()).id + 1;
  }
  Node operator[](Word tree) const {
    if (tree == kEmpty) return {};
    const Word* row = nodes_[static_cast<Index>(tree - 1)];
    return {row[0], row[1] >> 32, row[1] & 0xffffffff};
  }

  // An array in which every entry starts as 0, as a Braun tree: entry 0 is at the root, the odd
  // entries are on the left and the other even ones on the right.

  Word get(Word tree, Word i) const {
    for (; i != 0 && tree != kEmpty; i = (i - 1) / 2) {
      tree = i % 2 == 1 ? (*this)[tree].left : (*this)[tree].right;
    }
    return (*this)[tree].item;
  }

  Word set(Word tree, Word i, Word item) {
    Node node = (*this)[tree];
    if (i == 0) {
      node.item = item;
    } else {
      Word& child = i % 2 == 1 ? node.left : node.right;
      child = set(child, (i - 1) / 2, item);
    }
    return make(node);
  }

  /// Moves every entry one place down, dropping entry 0.
  Word shift(Word tree) {
    if (tree == kEmpty) return kEmpty;
    const Node node = (*this)[tree];
    return make({(*this)[node.left].item, node.right, shift(node.left)});
  }

  /// Moves every entry one place up, and makes `item` entry 0.
  Word unshift(Word tree, Word item) {
    if (tree == kEmpty) return make({item});
    const Node node = (*this)[tree];
    return make({item, unshift(node.right, node.item), node.left});
  }

  // A multiset of ranks below 2^bits, as a trie with counts in its leaves.

  Word adjust(Word tree, Word rank, int bits, int change) {
    Node node = (*this)[tree];
    if (bits == 0) {
      node.item += static_cast<Word>(change);
    } else {
      Word& child = (rank >> (bits - 1) & 1) != 0 ? node.right : node.left;
      child = adjust(child, rank, bits - 1, change);
    }
    return make(node);
  }

  Word highest(Word tree, int bits) const {
    Word rank = 0;
    for (; bits > 0; --bits) {
      const Node node = (*this)[tree];
      rank = rank * 2 + (node.right != kEmpty ? 1 : 0);
      tree = node.right != kEmpty ? node.right : node.left;
    }
    return rank;
  }

  bool holds(Word tree, Word rank, int bits) const {
    for (; bits > 0 && tree != kEmpty; --bits)
      tree = (rank >> (bits - 1) & 1) != 0 ? (*this)[tree].right : (*this)[tree].left;
    return tree != kEmpty;
  }

  /// Calls `visit` once for each rank that is there.
  template <class Visit>
  void for_each_rank(Word tree, int bits, Visit visit, Word prefix = 0) const {
    if (tree == kEmpty) return;
    if (bits == 0) return visit(prefix);
    const Node node = (*this)[tree];
    for_each_rank(node.left, bits - 1, visit, prefix * 2);
    for_each_rank(node.right, bits - 1, visit, prefix * 2 + 1);
  }

  std::size_t bytes() const { return nodes_.bytes(); }

 private:
  InternTable nodes_{2};
};

}  // namespace linpoint::detail
