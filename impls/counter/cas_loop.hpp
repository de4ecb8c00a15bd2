// counter/cas-loop: increment reads the count and writes one more by CAS, and tries again if the
// count has changed in between. fetch_add does this in one step; the loop is the pattern that works
// for any update (see register/cas_loop.hpp).
//
// Linearization: increment at its successful CAS; read at its load.
// Progress: increment is lock-free, since its CAS fails only when another succeeds. read is
// wait-free.

#pragma once

#include <atomic>
#include <cstdint>

namespace impls {

class CasLoopCounter {
 public:
  void increment() {
    std::int64_t seen = count_.load();
    while (!count_.compare_exchange_strong(seen, seen + 1)) {
      // The failed CAS has put the current count in `seen`.
    }
  }

  std::int64_t read() const { return count_.load(); }

 private:
  std::atomic<std::int64_t> count_{0};
};

}  // namespace impls
