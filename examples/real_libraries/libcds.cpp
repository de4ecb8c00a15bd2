// libcds 2.3.3, as Debian 12 packages it. One subject shows a bug:
//
// explore bug/libcds-ring-front --scenario 'enqueue(1) enqueue(2) | peek() dequeue()' --seed 1
//   FAIL ... failed the assertion ... (crash), needs sc
#include <cds/container/vyukov_mpmc_cycle_queue.h>
#include <cds/container/weak_ringbuffer.h>

#include <linpoint/linpoint.hpp>

namespace {

// These need no hazard pointers, whose state is in the prebuilt libcds.so.
using Queue = cds::container::VyukovMPMCCycleQueue<int>;
using Ring = cds::container::WeakRingBuffer<int>;

constexpr auto push = [](auto& container, int value) { return container.push(value); };
constexpr auto pop = [](auto& container, int& out) { return container.pop(out); };

auto ring(std::string_view name) {
  return linpoint::queue<Ring>(name)
      .construct(std::size_t{2})
      .capacity(2)
      .producers(1)
      .consumers(1)
      .enqueue(push)
      .dequeue(pop);
}

const linpoint::Subject subjects[] = {
    // Its positions are relaxed, so under the C++ memory model it may be falsely full.
    linpoint::queue<Queue>("libcds/VyukovMPMCCycleQueue")
        .construct(std::size_t{2})
        .capacity(2)
        .enqueue(push)
        .dequeue(pop)
        .empty(&Queue::empty)
        .memory("sc"),
    // After front() has seen the ring full, the next pop fails an assertion that is off by one.
    ring("bug/libcds-ring-front").peek([](Ring& ring, int& out) {
      const int* front = ring.front();
      if (front != nullptr) out = *front;
      return front != nullptr;
    }),
    ring("libcds/WeakRingBuffer").wait_free(),
};

}  // namespace
