#include "impls/benchmarks/subjects.hpp"

#include "impls/queue/michael_scott.hpp"
#include "impls/stack/treiber_counted.hpp"

namespace impls {

using Queue = MichaelScottQueue<int>;
using Stack = CountedTreiberStack<int>;

const linpoint::Subject kMichaelScott =
    linpoint::queue<Queue>("queue").enqueue(&Queue::enqueue).dequeue(&Queue::dequeue);
const linpoint::Subject kTreiber =
    linpoint::stack<Stack>("stack").push(&Stack::push).pop(&Stack::pop).lock_free();

}  // namespace impls
