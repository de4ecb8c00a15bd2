// buggy/stack-hazard-unvalidated: Treiber's stack with hazard pointers, whose pop announces the top
// node and does not read top_ again. An announcement protects a node only from later scans.
//
//   Thread 1                           Thread 2
//   push(1) in node A, push(2) in B
//   pop reads top = B
//                                      pop returns 2 and retires B
//                                      pop returns 1 and retires A; its scan
//                                        finds no announcement, deletes both
//   announces B, reads B->next
//
// The read is of freed memory. It takes two pops because a scan waits for one retired node per
// thread. Everything but pop comes from stack/treiber_hazard.hpp.

#pragma once

#include <optional>
#include <utility>

#include "impls/stack/treiber_hazard.hpp"

namespace impls::buggy {

template <typename T>
class UnvalidatedHazardStack : private HazardTreiberStack<T> {
  using Base = HazardTreiberStack<T>;
  using Base::hazards_;
  using Base::top_;
  using typename Base::Guard;
  using typename Base::Node;

 public:
  using Base::push;

  std::optional<T> pop() {
    Guard guard(hazards_);
    while (true) {
      Node* top = top_.load();  // Acquires the CAS in push().
      if (top == nullptr) return std::nullopt;
      guard.announce(0, top);  // BUG: `top` may be deleted already; protect() would look again.
      if (top_.compare_exchange_strong(top, top->next)) {
        guard.retire(top);
        return std::move(top->value);
      }
    }
  }
};

}  // namespace impls::buggy
