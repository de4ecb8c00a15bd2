// buggy/counter-racy: increment is an atomic load and then an atomic store. Each access is atomic,
// but the pair is not.
//
//   Thread 1                           Thread 2
//   increment loads 0
//                                      increment loads 0, stores 1
//   stores 1
//   read returns 1
//
// One increment is lost. counter/cas_loop.hpp stores only if the count is still the one it loaded.

#pragma once

#include <atomic>
#include <cstdint>

namespace impls::buggy {

class RacyCounter {
 public:
  void increment() {
    const std::int64_t seen = count_.load();
    count_.store(seen + 1);  // BUG: overwrites every increment since the load.
  }

  std::int64_t read() const { return count_.load(); }

 private:
  std::atomic<std::int64_t> count_{0};
};

}  // namespace impls::buggy
