// Must be reported: EXPECT_EQ fails, because two threads lose an increment between a load and a
// store. It is an ordinary GoogleTest program (link libgtest) whose test spins for its helper.
// -DFIXED must pass.
#include <gtest/gtest.h>
#include <atomic>
#include <thread>

TEST(Counter, CountsEveryCall) {
  std::atomic<int> calls{0};
  std::atomic<bool> started{false};
  auto count = [&] {
#ifdef FIXED
    ++calls;
#else
    calls = calls + 1;  // shown
#endif
  };
  std::thread other([&] { started = true, count(); });
  while (!started) {
  }
  count();
  other.join();
  EXPECT_EQ(calls, 2);
}

int main(int argc, char** argv) {
  testing::InitGoogleTest(&argc, argv);
  return RUN_ALL_TESTS();
}
