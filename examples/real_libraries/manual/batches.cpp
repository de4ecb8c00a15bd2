#include <concurrentqueue/blockingconcurrentqueue.h>
#include <linpoint/linpoint.hpp>

using Q = moodycamel::BlockingConcurrentQueue<int>;
const linpoint::Subject subject = linpoint::queue<Q>("moodycamel/blocking")
    .per_producer_order().spurious()
    .enqueue([](Q& q, int v) { return q.enqueue(v); })
    .enqueue_many([](Q& q, int* v, std::size_t n) { return q.enqueue_bulk(v, n); })
    .dequeue_many([](Q& q, int* v, std::size_t n) { return q.try_dequeue_bulk(v, n); })
    .blocking_dequeue([](Q& q, int& v) { q.wait_dequeue(v); })
    .timed_dequeue([](Q& q, int& v) { return q.wait_dequeue_timed(v, 100); })
    .unchecked("size_approx", &Q::size_approx);
