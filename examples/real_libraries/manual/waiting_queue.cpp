#include <oneapi/tbb/concurrent_queue.h>
#include <linpoint/linpoint.hpp>

struct Queue : tbb::concurrent_bounded_queue<int> {
  Queue() { set_capacity(2); }
};
const linpoint::Subject subject = linpoint::queue<Queue>("tbb/bounded").capacity(2)
    .blocking_enqueue(&Queue::push).blocking_dequeue(&Queue::pop);
