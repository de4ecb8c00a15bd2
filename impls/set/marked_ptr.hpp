// A pointer and a mark in one word, so that one CAS compares and changes both. The mark lives in
// the lowest bit, which alignment leaves zero.

#pragma once

#include <cstdint>

namespace impls {

template <typename Node>
class MarkedPtr {
 public:
  MarkedPtr() = default;
  explicit MarkedPtr(Node* node) : bits_(reinterpret_cast<std::uintptr_t>(node)) {
    static_assert(alignof(Node) > 1, "the mark needs a spare bit: declare Node alignas(2)");
  }

  Node* node() const { return reinterpret_cast<Node*>(bits_ & ~kMark); }
  bool marked() const { return (bits_ & kMark) != 0; }

  MarkedPtr with_mark() const {
    MarkedPtr result = *this;
    result.bits_ |= kMark;
    return result;
  }

 private:
  static constexpr std::uintptr_t kMark = 1;

  std::uintptr_t bits_ = 0;
};

}  // namespace impls
