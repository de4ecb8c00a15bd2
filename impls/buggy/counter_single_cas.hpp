// buggy/counter-single-cas: increment tries one CAS and ignores the result. The CAS keeps it from
// overwriting another thread's increment, but then its own never happens.
//
//   Thread 1                           Thread 2
//   increment loads 0
//                                      increment changes 0 to 1
//   its CAS fails, and it returns
//   read returns 1
//
// One increment is lost. counter/cas_loop.hpp tries again.

#pragma once

#include <atomic>
#include <cstdint>

namespace impls::buggy {

class SingleCasCounter {
 public:
  void increment() {
    std::int64_t seen = count_.load();
    count_.compare_exchange_strong(seen, seen + 1);  // BUG: no retry when this fails.
  }

  std::int64_t read() const { return count_.load(); }

 private:
  std::atomic<std::int64_t> count_{0};
};

}  // namespace impls::buggy
