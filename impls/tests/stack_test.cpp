#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <numeric>
#include <optional>
#include <random>
#include <vector>

#include "impls/buggy/stack_aba.hpp"
#include "impls/buggy/stack_hazard_unvalidated.hpp"
#include "impls/buggy/stack_use_after_free.hpp"
#include "impls/stack/mutex.hpp"
#include "impls/stack/treiber_counted.hpp"
#include "impls/stack/treiber_hazard.hpp"
#include "impls/tests/threads.hpp"

namespace impls::tests {
namespace {

template <typename Stack>
class AnyStack : public testing::Test {};
using AllStacks = testing::Types<MutexStack<int>, CountedTreiberStack<int>, HazardTreiberStack<int>,
                                 buggy::AbaStack<int>, buggy::UseAfterFreeStack<int>,
                                 buggy::UnvalidatedHazardStack<int>>;
TYPED_TEST_SUITE(AnyStack, AllStacks, );

TYPED_TEST(AnyStack, MatchesStdVectorOnOneThread) {
  std::mt19937 random(1);
  for (int round = 0; round < 50; ++round) {
    TypeParam stack;
    std::vector<int> expected;
    for (int step = 0; step < 100; ++step) {
      if (random() % 2 == 0) {
        stack.push(step);
        expected.push_back(step);
      } else if (expected.empty()) {
        ASSERT_EQ(stack.pop(), std::nullopt);
      } else {
        ASSERT_EQ(stack.pop(), expected.back());
        expected.pop_back();
      }
    }
  }
}

template <typename Stack>
class CorrectStack : public testing::Test {};
using CorrectStacks =
    testing::Types<MutexStack<int>, CountedTreiberStack<int>, HazardTreiberStack<int>>;
TYPED_TEST_SUITE(CorrectStack, CorrectStacks, );

TYPED_TEST(CorrectStack, PopsEachValueOnce) {
  constexpr int kThreads = 4;
  constexpr int kPerThread = 10'000;
  TypeParam stack;
  std::array<std::vector<int>, kThreads> popped;

  run_threads(kThreads, [&](int id) {
    std::vector<int>& mine = popped[static_cast<std::size_t>(id)];
    for (int i = 0; i < kPerThread; i += 2) {
      stack.push(id * kPerThread + i);
      stack.push(id * kPerThread + i + 1);
      // No thread pops more than it has pushed, so the stack is never empty here.
      mine.push_back(stack.pop().value_or(-1));
      mine.push_back(stack.pop().value_or(-1));
    }
  });

  std::vector<int> all;
  for (const std::vector<int>& values : popped) all.insert(all.end(), values.begin(), values.end());
  std::sort(all.begin(), all.end());
  std::vector<int> expected(kThreads * kPerThread);
  std::iota(expected.begin(), expected.end(), 0);
  EXPECT_EQ(all, expected);
  EXPECT_EQ(stack.pop(), std::nullopt);
}

}  // namespace
}  // namespace impls::tests
