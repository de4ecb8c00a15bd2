#include "impls/benchmarks/subjects.hpp"

#include <mutex>
#include <thread>
#include <vector>

#include <linpoint/program.hpp>

#include "impls/benchmarks/tagged_stack.hpp"
#include "impls/benchmarks/unreclaimed.hpp"
#include "impls/queue/michael_scott.hpp"

namespace impls {

using Queue = MichaelScottQueue<int>;
using Stack = TaggedStack;

const linpoint::Subject kMichaelScott =
    linpoint::queue<Queue>("queue").enqueue(&Queue::enqueue).dequeue(&Queue::dequeue);
const linpoint::Subject kTreiber =
    linpoint::stack<Stack>("stack").push(&Stack::push).pop(&Stack::pop).lock_free();
const linpoint::Subject kUnreclaimedQueue = unreclaimed_queue("unreclaimed-queue");
const linpoint::Subject kUnreclaimedStack = unreclaimed_stack("unreclaimed-stack");

template <std::size_t count>
void lock_in_threads() {
  std::mutex mutex;
  std::vector<std::jthread> threads(count);
  for (std::jthread& thread : threads)
    thread = std::jthread([&] { const std::lock_guard hold(mutex); });
}

const linpoint::Subject kLockers6 = linpoint::program("lockers-6", lock_in_threads<6>);
const linpoint::Subject kLockers63 = linpoint::program("lockers-63", lock_in_threads<63>);

}  // namespace impls
