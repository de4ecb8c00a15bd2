#include <atomic_queue/atomic_queue.h>

#include <linpoint/linpoint.hpp>

namespace {

/// The ring is exactly as large as asked for: it is not rounded up to spread out contention.
template <unsigned capacity>
auto queue(std::string_view name) {
  using Queue = atomic_queue::AtomicQueue2<int, capacity, false>;
  return linpoint::queue<Queue>(name)
      .capacity(capacity)
      .enqueue([](Queue& q, int value) { return q.try_push(value); })
      .dequeue([](Queue& q, int& out) { return q.try_pop(out); });
}

const linpoint::Subject subjects[] = {
    queue<2>("strict/AtomicQueue2"),
    queue<2>("atomic_queue/AtomicQueue2-spsc").producers(1).consumers(1),
};

}  // namespace
