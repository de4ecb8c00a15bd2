// choc (github.com/Tracktion/choc), commit a08bfd8.
//
// explore bug/choc-exact-fit --scenario 'enqueue(1..4)' --seed 1 --time 1m
//   FAIL bug/choc-exact-fit: value 1 went into the queue and never came out (lost), needs sc
//   A push may end exactly at the capacity (choc_VariableSizeFIFO.h:186), and the write position
//   then wraps to 0. If the read position is 0 too, the full buffer looks empty. One thread is
//   enough.

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <linpoint/linpoint.hpp>

// This header uses std::memcpy and std::max, and does not include them.
#include <choc/containers/choc_VariableSizeFIFO.h>

namespace {

/// Each item takes 8 of the 32 bytes: 4 for its header, and 4 for the value.
struct Fifo {
  Fifo() { fifo.reset(32); }
  bool push(int value) { return fifo.push(&value, sizeof value); }
  bool pop(int& out) {
    return fifo.pop([&](const void* data, std::uint32_t size) { std::memcpy(&out, data, size); });
  }

  choc::fifo::VariableSizeFIFO fifo;
};

const linpoint::Subject subject = linpoint::queue<Fifo>("bug/choc-exact-fit")
                                      .threads(1)
                                      .spurious_full()
                                      .enqueue(&Fifo::push)
                                      .dequeue(&Fifo::pop);

}  // namespace
