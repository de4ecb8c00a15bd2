#include <gtest/gtest.h>

#include <atomic>

#include "impls/buggy/queue_lost_wakeup.hpp"
#include "impls/queue/blocking.hpp"
#include "impls/tests/threads.hpp"

namespace impls::tests {
namespace {

template <typename Queue>
class AnyBlockingQueue : public testing::Test {};
using AllBlockingQueues = testing::Types<BlockingQueue<int>, buggy::LostWakeupQueue<int>>;
TYPED_TEST_SUITE(AnyBlockingQueue, AllBlockingQueues, );

TYPED_TEST(AnyBlockingQueue, KeepsTheOrderOfOneProducer) {
  TypeParam queue(2);
  run_threads(2, [&](int id) {
    for (int value = 0; value < 1000; ++value) {
      if (id == 0) {
        queue.enqueue(value);
      } else {
        EXPECT_EQ(queue.dequeue(), value);
      }
    }
  });
}

TEST(CorrectBlockingQueue, WakesEveryThreadAndLosesNoValue) {
  constexpr int kPerThread = 1000;
  BlockingQueue<int> queue(2);
  std::atomic<int> sum{0};
  run_threads(6, [&](int id) {
    for (int value = 1; value <= kPerThread; ++value) {
      if (id % 2 == 0) {
        queue.enqueue(value);
      } else {
        sum += queue.dequeue();
      }
    }
  });
  EXPECT_EQ(sum, 3 * kPerThread * (kPerThread + 1) / 2);
}

}  // namespace
}  // namespace impls::tests
