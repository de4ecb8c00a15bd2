#include <gtest/gtest.h>

#include <atomic>
#include <climits>

#include "impls/register/cas_loop.hpp"
#include "impls/tests/threads.hpp"

namespace impls::tests {
namespace {

constexpr int kRegisterThreads = 4;
constexpr int kRegisterSteps = 10'000;

TEST(CasLoopRegisterTest, EachOperationReturnsTheValueItFound) {
  CasLoopRegister<int> cell;
  EXPECT_EQ(cell.swap(5), 0);
  EXPECT_EQ(cell.fetch_add(-7), 5);
  EXPECT_EQ(cell.fetch_max(-3), -2);
  EXPECT_EQ(cell.fetch_max(4), -2);
  EXPECT_EQ(cell.read(), 4);
}

TEST(CasLoopRegisterTest, FetchAddWrapsAround) {
  CasLoopRegister<int> cell;
  cell.swap(INT_MAX);
  EXPECT_EQ(cell.fetch_add(1), INT_MAX);
  EXPECT_EQ(cell.read(), INT_MIN);
}

TEST(CasLoopRegisterTest, SwapCollectsEveryAdditionOnce) {
  CasLoopRegister<int> cell;
  std::atomic<int> collected = 0;
  run_threads(kRegisterThreads, [&](int /*id*/) {
    int mine = 0;
    for (int step = 0; step < kRegisterSteps; ++step) {
      cell.fetch_add(1);
      mine += cell.swap(0);
    }
    collected += mine;
  });
  EXPECT_EQ(collected.load(), kRegisterThreads * kRegisterSteps);
}

TEST(CasLoopRegisterTest, FetchMaxNeverLowersTheValue) {
  CasLoopRegister<int> cell;
  run_threads(kRegisterThreads, [&](int id) {
    for (int value = id; value < kRegisterThreads * kRegisterSteps; value += kRegisterThreads) {
      cell.fetch_max(value);
      ASSERT_GE(cell.read(), value);
    }
  });
  EXPECT_EQ(cell.read(), kRegisterThreads * kRegisterSteps - 1);
}

}  // namespace
}  // namespace impls::tests
