// Boost.Lockfree 1.74, as Debian 12 packages it. One subject shows a bug:
//
// explore weak/boost-queue --scenario 'enqueue(1) | enqueue(2) | dequeue()' --seed 1 --time 1m
//   FAIL value 1 went into the queue and never came out (lost, by weak memory), needs c++
#include <boost/lockfree/queue.hpp>
#include <boost/lockfree/spsc_queue.hpp>
#include <boost/lockfree/stack.hpp>

#include <linpoint/linpoint.hpp>

namespace {

using Queue = boost::lockfree::queue<int>;
using Stack = boost::lockfree::stack<int>;
using Ring = boost::lockfree::spsc_queue<int, boost::lockfree::capacity<3>>;

constexpr auto push = [](auto& container, int value) { return container.push(value); };
constexpr auto pop = [](auto& container, int& out) { return container.pop(out); };

auto queue(std::string_view name) {
  return linpoint::queue<Queue>(name)
      .construct(std::size_t{0})
      .enqueue(push)
      .dequeue(pop)
      .lock_free();
}

const linpoint::Subject subjects[] = {
    // The queue loses a value under the C++ memory model. Its interleavings are still tested.
    queue("weak/boost-queue"),
    queue("boost/queue").memory("sc"),
    linpoint::stack<Stack>("boost/stack").construct(std::size_t{0}).push(push).pop(pop).lock_free(),
    linpoint::queue<Ring>("boost/spsc_queue")
        .capacity(3)
        .producers(1)
        .consumers(1)
        .enqueue(push)
        .dequeue(pop)
        .wait_free(),
};

}  // namespace
