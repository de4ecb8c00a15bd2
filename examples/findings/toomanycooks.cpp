// TooManyCooks (github.com/tzcnt/TooManyCooks), commit 6f18dfd.
//
// It needs C++20 coroutines. Clang 14 cannot compile the library; GCC 12 can.
//
// explore bug/toomanycooks-mpsc-order --seed 1 --time 1m --scenario
//     'blocking_enqueue(1) | blocking_enqueue(2) blocking_enqueue(3) | blocking_dequeue()'
//   FAIL ... value 3 came out of the queue ahead of 2 (reordered), needs sc
//   A push claims its slot with no check of the lap. The push of 1 is given the first slot and
//   pauses. The push of 3 goes round the ring and fills that slot, which is read before that of 2.
//
// explore bug/toomanycooks-channel-token --seed 1 --time 1m
//   FAIL ... data_block#1 was used after it was freed (use-after-free), needs sc
//   A token's first call stores the head block in its hazard pointer, and only then checks whether
//   that block was reclaimed. A consumer frees the block, and its next reclaim reads the block
//   through that hazard pointer.

#include <cstddef>
#include <linpoint/linpoint.hpp>
#include <thread>
#include <tmc/channel.hpp>
#include <tmc/external.hpp>
#include <tmc/qu_mpsc_bounded.hpp>
#include <tmc/sync.hpp>

namespace {

/// Runs a coroutine on the thread that posts it, which keeps the library's executors out of the
/// test.
struct InlineExecutor {
  static void post(tmc::work_item&& item, std::size_t /*priority*/, std::size_t /*hint*/) {
    item();
  }
  static void post_bulk(tmc::work_item* items, std::size_t count, std::size_t /*priority*/,
                        std::size_t /*hint*/) {
    for (std::size_t i = 0; i < count; ++i) items[i]();
  }
};

class BoundedQueue {
 public:
  static constexpr int kCapacity = 2;

  BoundedQueue() { tmc::set_default_executor(&executor_); }
  void push(int value) { tmc::post_waitable(executor_, push_task(value)).get(); }
  int pull() { return tmc::post_waitable(executor_, pull_task()).get(); }

 private:
  tmc::task<void> push_task(int value) { co_await queue_.push(value); }
  tmc::task<int> pull_task() {
    auto slot = co_await queue_.pull();
    co_return *slot;
  }

  InlineExecutor inline_;
  tmc::ex_any executor_{&inline_};
  tmc::qu_mpsc_bounded<int> queue_{kCapacity};
};

struct SmallBlocks : tmc::chan_default_config {
  static constexpr std::size_t BlockSize = 2;
};

void use_a_new_token_while_blocks_are_freed() {
  constexpr int kValues = 8;  // Enough for the consumer to reclaim blocks twice.
  auto channel = tmc::make_channel<int, SmallBlocks>();
  channel.set_reuse_blocks(false);
  for (int i = 0; i < kValues; ++i) channel.post(i);
  const std::jthread other([token = channel.new_token()]() mutable { token.post(0); });
  for (int i = 0; i < kValues; ++i) channel.try_pull();
}

const linpoint::Subject subjects[] = {
    linpoint::queue<BoundedQueue>("bug/toomanycooks-mpsc-order")
        .capacity(BoundedQueue::kCapacity)
        .consumers(1)
        .blocking_enqueue(&BoundedQueue::push)
        .blocking_dequeue(&BoundedQueue::pull),
    linpoint::program("bug/toomanycooks-channel-token", use_a_new_token_while_blocks_are_freed),
};

}  // namespace
