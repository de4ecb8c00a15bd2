// farbot (github.com/hogliux/farbot), commit 0416705.
//
// explore bug/farbot-unwritten-slot --scenario 'enqueue(1) | dequeue()' --seed 1 --time 1m
//   FAIL bug/farbot-unwritten-slot: value 0 came out of the queue, but had not gone in (phantom),
//       needs sc
//   A push that may overwrite reserves its slot (fifo.tcc:159) before it announces that it is
//   still writing there (161). A pop between those lines takes the slot as written.
//
// explore bug/farbot-relaxed-reserve --scenario 'enqueue(1) | dequeue()' --seed 1 --time 1m
//   FAIL bug/farbot-relaxed-reserve: value 0 came out of the queue, but had not gone in
//       (phantom, by weak memory), needs c++
//   The default calls announce first, but `reserve` is relaxed (fifo.tcc:67 and 80), so the other
//   side can see the reservation and miss the announcement. Here a pop reads a slot too early. In
//   the same way, a push can overwrite a slot that a pop has yet to read.

#include <array>
#include <limits>
#include <linpoint/linpoint.hpp>

// This header uses std::array and std::numeric_limits, and does not include them.
#include <farbot/fifo.hpp>

namespace {

using Threads = farbot::fifo_options::concurrency;
using Mode = farbot::fifo_options::full_empty_failure_mode;

// These are the options of the example in the library's README.
using Overwriting =
    farbot::fifo<int, Threads::single, Threads::multiple, Mode::return_false_on_full_or_empty,
                 Mode::overwrite_or_return_default>;
using Default = farbot::fifo<int>;

const linpoint::Subject subjects[] = {
    // This push cannot refuse a value, so linpoint never overfills the ring.
    linpoint::queue<Overwriting>("bug/farbot-unwritten-slot")
        .construct(4)
        .capacity(4)
        .consumers(1)
        .spurious_empty()
        .enqueue([](Overwriting& fifo, int value) { fifo.push(int{value}); })
        .dequeue(&Overwriting::pop),
    linpoint::queue<Default>("bug/farbot-relaxed-reserve")
        .construct(2)
        .capacity(2)
        .spurious()
        .enqueue([](Default& fifo, int value) { return fifo.push(int{value}); })
        .dequeue(&Default::pop),
};

}  // namespace
