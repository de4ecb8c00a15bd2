// An ordinary GoogleTest, which knows nothing of linpoint. Natively it passes even with POOL_BUG.
#include "pool.hpp"

#include <gtest/gtest.h>

TEST(Pool, StopsWhenIdle) { const Pool pool; }

TEST(Pool, RunsEveryTask) {
  bool done = false;
  {
    Pool pool;
    pool.submit([&] { done = true; });
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  EXPECT_TRUE(done);
}
