// libcoro (github.com/jbaldwin/libcoro), commit 277467f.
//
// It needs C++20 coroutines and five of the library's files from src: event.cpp, mutex.cpp,
// sync_wait.cpp, thread_pool.cpp and detail/task_self_deleting.cpp. Clang 14 cannot compile the
// library; GCC 12 can.
//
// explore bug/libcoro-ring-drain --seed 1 --time 1m
//   FAIL ... the program failed the assertion consumed == produced ... (assertion), needs sc
//   shutdown_drain wakes a producer that waits for room, but neither stores its element nor sets
//   its result. The result keeps its initial value, which is "produced".
//
// explore bug/libcoro-queue-shutdown --seed 1 --time 1m
//   FAIL ... the program failed the assertion !popped ... (assertion), needs sc
//   shutdown loads the state before it takes the lock. If a drain begins in between, its CAS fails
//   and it returns with nothing done. If no one then takes the element, the drain spins for ever.
//
// explore bug/libcoro-pool-resume --seed 1 --time 1m
//   FAIL ... the program failed the assertion task.is_ready() == accepted ... (assertion), needs sc
//   resume checks for a shutdown before it takes the lock. The worker can find the queue empty and
//   exit in between, so resume returns true for a coroutine that never runs.

#include <optional>  // queue.hpp uses this, and does not include it.

#include <cassert>
#include <coro/queue.hpp>
#include <coro/ring_buffer.hpp>
#include <coro/sync_wait.hpp>
#include <coro/thread_pool.hpp>
#include <linpoint/linpoint.hpp>
#include <thread>

namespace {

auto make_pool() { return coro::thread_pool::make_unique({.thread_count = 1}); }

void drain_a_full_ring() {
  auto pool = make_pool();
  coro::ring_buffer<int, 1> ring;
  int produced = 0;
  int consumed = 0;
  const auto produce = [&](int value) {
    if (coro::sync_wait(ring.produce(value)) == coro::ring_buffer_result::produce::produced) {
      ++produced;
    }
  };
  produce(1);
  {
    const std::jthread producer(produce, 2);
    const std::jthread consumer([&] {
      while (coro::sync_wait(ring.consume())) ++consumed;
    });
    coro::sync_wait(ring.shutdown_drain(pool));
  }
  assert(consumed == produced);
}

void shut_down_a_draining_queue() {
  auto pool = make_pool();
  coro::queue<int> queue;
  coro::sync_wait(queue.push(1));
  const std::jthread drainer([&] { coro::sync_wait(queue.shutdown_drain(pool)); });
  coro::sync_wait(queue.shutdown());  // This is documented to discard the element.
  const bool popped = coro::sync_wait(queue.pop()).has_value();
  assert(!popped);
}

coro::task<> do_nothing() { co_return; }

void resume_during_shutdown() {
  coro::task<> task = do_nothing();
  auto pool = make_pool();
  std::jthread stopper([&] { pool->shutdown(); });
  const bool accepted = pool->resume(task.handle());
  stopper.join();
  assert(task.is_ready() == accepted);
}

const linpoint::Subject subjects[] = {
    linpoint::program("bug/libcoro-ring-drain", drain_a_full_ring),
    linpoint::program("bug/libcoro-queue-shutdown", shut_down_a_draining_queue),
    linpoint::program("bug/libcoro-pool-resume", resume_during_shutdown),
};

}  // namespace
