#include <linpoint/linpoint.hpp>

#include "my_queue.hpp"

using Queue = MyQueue<int>;

const linpoint::Subject my_queue =
    linpoint::queue<Queue>("my/queue").enqueue(&Queue::push).dequeue(&Queue::try_pop);
