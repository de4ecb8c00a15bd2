// buggy/set-double-remove: the Harris-Michael list whose remove does not check that the link it is
// marking is unmarked. The CAS then replaces a marked link with itself, and succeeds.
//
//   Thread 1                           Thread 2
//   add(1)
//   remove(1) finds node 1 unmarked
//                                      remove(1) marks it, returns true
//   loads its marked `next`
//   its CAS succeeds: returns true
//
// One key is removed twice. The node is still unlinked and retired only once. Everything but remove
// comes from set/harris_michael.hpp.

#pragma once

#include "impls/set/harris_michael.hpp"

namespace impls::buggy {

template <typename T>
class DoubleRemoveSet : private HarrisMichaelSet<T> {
  using Base = HarrisMichaelSet<T>;
  using Base::epochs_;
  using Base::find;
  using Base::try_unlink;
  using typename Base::Guard;
  using typename Base::Link;

 public:
  using Base::add;
  using Base::contains;

  bool remove(T key) {
    Guard guard(epochs_);
    while (true) {
      const auto window = find(guard, key);
      if (!window.holds(key)) return false;
      Link next = window.curr->next.load();
      // BUG: `next` may be marked already, which means that another remove won.
      if (!window.curr->next.compare_exchange_strong(next, next.with_mark())) continue;
      if (!try_unlink(guard, window, next.node())) find(guard, key);
      return true;
    }
  }
};

}  // namespace impls::buggy
