#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cstddef>
#include <numeric>
#include <optional>
#include <queue>
#include <random>
#include <thread>
#include <type_traits>
#include <vector>

#include "impls/buggy/queue_aba.hpp"
#include "impls/buggy/queue_lost_enqueue.hpp"
#include "impls/buggy/queue_no_helping.hpp"
#include "impls/buggy/queue_unlocked_enqueue.hpp"
#include "impls/queue/michael_scott.hpp"
#include "impls/queue/mutex.hpp"
#include "impls/queue/spsc_linked.hpp"
#include "impls/queue/spsc_ring.hpp"
#include "impls/queue/two_lock.hpp"
#include "impls/tests/threads.hpp"

namespace impls::tests {
namespace {

// Gives the ring the interface of the unbounded queues. It is small enough to fill under threads,
// and larger than the single-threaded test ever needs.
struct WaitingRing : SpscRing<int> {
  WaitingRing() : SpscRing<int>(101) {}
  void enqueue(int value) {
    while (!SpscRing<int>::enqueue(value)) std::this_thread::yield();
  }
};

template <typename Queue>
constexpr bool kIsSpsc =
    std::is_same_v<Queue, WaitingRing> || std::is_same_v<Queue, SpscLinkedQueue<int>>;

template <typename Queue>
class AnyQueue : public testing::Test {};
using AllQueues = testing::Types<MutexQueue<int>, TwoLockQueue<int>, MichaelScottQueue<int>,
                                 WaitingRing, SpscLinkedQueue<int>, buggy::LostEnqueueQueue<int>,
                                 buggy::UnlockedEnqueueQueue<int>, buggy::AbaQueue<int>,
                                 buggy::NoHelpingQueue<int>>;
TYPED_TEST_SUITE(AnyQueue, AllQueues, );

TYPED_TEST(AnyQueue, MatchesStdQueueOnOneThread) {
  std::mt19937 random(1);
  for (int round = 0; round < 50; ++round) {
    TypeParam queue;
    std::queue<int> expected;
    for (int step = 0; step < 100; ++step) {
      if (random() % 2 == 0) {
        queue.enqueue(step);
        expected.push(step);
      } else if (expected.empty()) {
        ASSERT_EQ(queue.dequeue(), std::nullopt);
      } else {
        ASSERT_EQ(queue.dequeue(), expected.front());
        expected.pop();
      }
    }
  }
}

template <typename Queue>
class CorrectQueue : public testing::Test {};
// The queue that does not help is wrong only about its progress.
using CorrectQueues = testing::Types<MutexQueue<int>, TwoLockQueue<int>, MichaelScottQueue<int>,
                                     WaitingRing, SpscLinkedQueue<int>, buggy::NoHelpingQueue<int>>;
TYPED_TEST_SUITE(CorrectQueue, CorrectQueues, );

TYPED_TEST(CorrectQueue, DeliversEachValueOnceInItsProducersOrder) {
  constexpr int kPairs = kIsSpsc<TypeParam> ? 1 : 2;
  constexpr int kPerProducer = 10'000;
  TypeParam queue;
  std::atomic<int> producing = kPairs;
  std::array<std::vector<int>, kPairs> received;

  run_threads(2 * kPairs, [&](int id) {
    if (id >= kPairs) {
      for (int i = 0; i < kPerProducer; ++i) queue.enqueue((id - kPairs) * kPerProducer + i);
      --producing;
      return;
    }
    while (true) {
      const bool finished = producing == 0;  // Read first, so that "empty" below is final.
      if (const std::optional<int> value = queue.dequeue()) {
        received[static_cast<std::size_t>(id)].push_back(*value);
      } else if (finished) {
        return;
      } else {
        std::this_thread::yield();
      }
    }
  });

  std::vector<int> all;
  for (const std::vector<int>& values : received) {
    std::array<int, kPairs> lowest_allowed{};
    for (const int value : values) {
      int& lowest = lowest_allowed.at(static_cast<std::size_t>(value / kPerProducer));
      ASSERT_GE(value, lowest);
      lowest = value + 1;
      all.push_back(value);
    }
  }
  std::sort(all.begin(), all.end());
  std::vector<int> expected(kPairs * kPerProducer);
  std::iota(expected.begin(), expected.end(), 0);
  EXPECT_EQ(all, expected);
}

TEST(SpscRingTest, IsFullAtExactlyItsCapacityOnEveryLap) {
  for (int capacity = 0; capacity <= 3; ++capacity) {
    SpscRing<int> ring(static_cast<std::size_t>(capacity));
    for (int lap = 0; lap < 3; ++lap) {
      for (int i = 0; i < capacity; ++i) ASSERT_TRUE(ring.enqueue(lap + i));
      ASSERT_FALSE(ring.enqueue(-1));
      for (int i = 0; i < capacity; ++i) ASSERT_EQ(ring.dequeue(), lap + i);
      ASSERT_EQ(ring.dequeue(), std::nullopt);
    }
  }
}

}  // namespace
}  // namespace impls::tests
