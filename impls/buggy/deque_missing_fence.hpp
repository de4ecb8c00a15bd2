// buggy/deque-missing-fence: the Chase-Lev deque whose pop has no fence between lowering bottom_
// and reading top_. The store can then wait in its core's store buffer while the load goes ahead.
//
//   Owner                              Thief
//   push(1), push(2)
//   pop: bottom_ = 1, still buffered
//   loads top_ = 0, so needs no CAS
//                                      steals 1
//                                      loads bottom_ = 2, steals 2
//   returns 2
//
// The value 2 comes out twice. No interleaving of the steps does this. Everything but pop comes
// from deque/chase_lev.hpp.

#pragma once

#include <atomic>
#include <cstdint>
#include <optional>

#include "impls/deque/chase_lev.hpp"

namespace impls::buggy {

template <typename T>
class MissingFenceDeque : private ChaseLevDeque<T> {
  using Base = ChaseLevDeque<T>;
  using Base::bottom_;
  using Base::take_reserved;
  using Base::top_;

 public:
  using Base::push;
  using Base::steal;

  std::optional<T> pop() {
    const std::int64_t last = bottom_.load(std::memory_order_relaxed) - 1;
    bottom_.store(last, std::memory_order_relaxed);
    // BUG: needs a seq_cst fence here.
    return take_reserved(last, top_.load(std::memory_order_relaxed));
  }
};

}  // namespace impls::buggy
