#include <gtest/gtest.h>

#include <array>
#include <atomic>
#include <climits>
#include <cstddef>
#include <random>
#include <set>

#include "impls/buggy/set_double_remove.hpp"
#include "impls/buggy/set_lock_order.hpp"
#include "impls/buggy/set_no_validation.hpp"
#include "impls/buggy/set_publish_first.hpp"
#include "impls/buggy/set_unmarked_remove.hpp"
#include "impls/buggy/set_unsynchronized.hpp"
#include "impls/set/coarse.hpp"
#include "impls/set/hand_over_hand.hpp"
#include "impls/set/harris_michael.hpp"
#include "impls/set/insert_only.hpp"
#include "impls/set/lazy.hpp"
#include "impls/set/optimistic.hpp"
#include "impls/set/tree_hand_over_hand.hpp"
#include "impls/tests/threads.hpp"

// ThreadSanitizer sees the opposite lock orders of buggy/set-lock-order even on one thread.
extern "C" const char* __tsan_default_suppressions() { return "deadlock:set_lock_order.hpp"; }

namespace impls::tests {
namespace {

// The extremes and the sentinel's own key, 0, must be keys like any other.
constexpr std::array kSetKeys{INT_MIN, -1, 0, 1, 2, INT_MAX};

template <typename Set>
class AnySet : public testing::Test {};
using AllSets = testing::Types<CoarseSet<int>, HandOverHandSet<int>, OptimisticSet<int>,
                               LazySet<int>, HarrisMichaelSet<int>, HandOverHandTreeSet<int>,
                               buggy::UnsynchronizedSet<int>, buggy::UnmarkedRemoveSet<int>,
                               buggy::PublishFirstSet<int>, buggy::DoubleRemoveSet<int>,
                               buggy::NoValidationSet<int>, buggy::LockOrderSet<int>>;
TYPED_TEST_SUITE(AnySet, AllSets, );

TYPED_TEST(AnySet, MatchesStdSetOnOneThread) {
  std::mt19937 random(1);
  for (int round = 0; round < 50; ++round) {
    TypeParam set;
    std::set<int> expected;
    for (int step = 0; step < 100; ++step) {
      const int key = kSetKeys[random() % kSetKeys.size()];
      ASSERT_EQ(set.contains(key), expected.contains(key));
      if (random() % 2 == 0) {
        ASSERT_EQ(set.add(key), expected.insert(key).second);
      } else {
        ASSERT_EQ(set.remove(key), expected.erase(key) == 1);
      }
    }
  }
}

template <typename Set>
class CorrectSet : public testing::Test {};
using CorrectSets = testing::Types<CoarseSet<int>, HandOverHandSet<int>, OptimisticSet<int>,
                                   LazySet<int>, HarrisMichaelSet<int>, HandOverHandTreeSet<int>>;
TYPED_TEST_SUITE(CorrectSet, CorrectSets, );

TYPED_TEST(CorrectSet, HoldsExactlyTheKeysAddedAndNotRemoved) {
  constexpr int kUntouched = 3;  // Lies among the changing keys, and must never seem absent.
  TypeParam set;
  set.add(kUntouched);
  std::array<std::atomic<int>, kSetKeys.size()> balance{};

  run_threads(4, [&](int id) {
    std::mt19937 random(static_cast<unsigned>(id));
    for (int step = 0; step < 5'000; ++step) {
      const std::size_t index = random() % kSetKeys.size();
      // Relaxed, so that the test adds no synchronization that would hide a race from TSan.
      if (random() % 2 == 0) {
        if (set.add(kSetKeys[index])) balance[index].fetch_add(1, std::memory_order_relaxed);
      } else {
        if (set.remove(kSetKeys[index])) balance[index].fetch_sub(1, std::memory_order_relaxed);
      }
      ASSERT_TRUE(set.contains(kUntouched));
    }
  });

  for (std::size_t index = 0; index < kSetKeys.size(); ++index) {
    EXPECT_EQ(balance[index].load(), set.contains(kSetKeys[index]) ? 1 : 0)
        << "key " << kSetKeys[index];
  }
}

TEST(InsertOnlySetTest, MatchesStdSetOnOneThread) {
  std::mt19937 random(1);
  for (int round = 0; round < 50; ++round) {
    InsertOnlySet<int> set;
    std::set<int> expected;
    for (int step = 0; step < 20; ++step) {
      const int key = kSetKeys[random() % kSetKeys.size()];
      ASSERT_EQ(set.contains(key), expected.contains(key));
      ASSERT_EQ(set.add(key), expected.insert(key).second);
    }
  }
}

TEST(InsertOnlySetTest, EachKeyIsAddedByExactlyOneThread) {
  constexpr int kCount = 1'000;
  InsertOnlySet<int> set;
  std::atomic<int> added = 0;

  run_threads(4, [&](int /*id*/) {
    // Descending, so that the threads compete for the first link.
    for (int key = kCount; key > 0; --key) {
      if (set.add(key)) added.fetch_add(1, std::memory_order_relaxed);
      ASSERT_TRUE(set.contains(key));
    }
  });

  EXPECT_EQ(added.load(), kCount);
}

TEST(HandOverHandTreeSetTest, ADeepSuccessorMovesUpAndLeavesItsChildBehind) {
  HandOverHandTreeSet<int> set;
  for (const int key : {2, 1, 7, 5, 3, 4, 6}) set.add(key);
  ASSERT_TRUE(set.remove(2));
  for (int key = 1; key <= 7; ++key) EXPECT_EQ(set.contains(key), key != 2) << "key " << key;
}

}  // namespace
}  // namespace impls::tests
