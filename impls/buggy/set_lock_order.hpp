// buggy/set-lock-order: the lazy list whose remove locks the node it is removing and then the
// predecessor, while add locks the predecessor first.
//
//   Thread 1                           Thread 2
//   add(2): head -> 2
//   add(1) locks head
//                                      remove(2) locks node 2, waits for head
//   waits for node 2
//
// Neither can go on. Every history is linearizable. Everything but remove comes from set/lazy.hpp,
// where all threads lock in key order.

#pragma once

#include <mutex>

#include "impls/set/lazy.hpp"
#include "impls/set/window.hpp"

namespace impls::buggy {

template <typename T>
class LockOrderSet : private LazySet<T> {
  using Base = LazySet<T>;
  using Base::epochs_;
  using Base::head_;
  using Base::is_valid;
  using typename Base::Guard;

 public:
  using Base::add;
  using Base::contains;

  bool remove(T key) {
    Guard guard(epochs_);
    while (true) {
      const auto window = locate(head_, key);
      std::unique_lock<std::mutex> curr_lock;
      if (window.curr != nullptr) curr_lock = std::unique_lock(window.curr->mutex);
      std::lock_guard pred_lock(window.pred->mutex);  // BUG: must be locked before `curr`.
      if (!is_valid(window)) continue;
      if (!window.holds(key)) return false;
      window.curr->marked.store(true);
      window.pred->next.store(window.curr->next.load());
      guard.retire(window.curr);
      return true;
    }
  }
};

}  // namespace impls::buggy
