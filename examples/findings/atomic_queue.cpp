// atomic_queue (github.com/max0x7ba/atomic_queue), commit 1377723. Debian 12's 83774a2 fails too.
//
// explore bug/atomic_queue-total-order --seed 1 --time 1m --scenario
//     'blocking_enqueue(1..2); blocking_dequeue() | blocking_dequeue()*2'
//   FAIL ... value 2 came out of the queue ahead of 1 (reordered), needs sc
//   A slot holds no lap number. One consumer draws the first slot and pauses. The other takes 2,
//   goes round the ring, and takes 1 from that slot.

#include <atomic_queue/atomic_queue.h>

#include <linpoint/linpoint.hpp>

namespace {

constexpr bool minimize_contention = false;  // So that the ring has exactly two slots.
constexpr bool maximize_throughput = true;
constexpr bool total_order = true;
using Queue =
    atomic_queue::AtomicQueue2<int, 2, minimize_contention, maximize_throughput, total_order>;

// The library promises an order only for push and pop, so the try_ calls are left out.
const linpoint::Subject subject =
    linpoint::queue<Queue>("bug/atomic_queue-total-order")
        .capacity(2)
        .blocking_enqueue([](Queue& queue, int value) { queue.push(value); })
        .blocking_dequeue([](Queue& queue) { return queue.pop(); });

}  // namespace
