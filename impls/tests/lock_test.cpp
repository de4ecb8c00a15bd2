#include <gtest/gtest.h>

#include <mutex>
#include <shared_mutex>

#include "impls/buggy/lock_try_ignores_readers.hpp"
#include "impls/lock/readers_writer.hpp"
#include "impls/tests/threads.hpp"

namespace impls::tests {
namespace {

template <typename Lock>
class AnyLock : public testing::Test {};
using AllLocks = testing::Types<ReadersWriterLock, buggy::TryIgnoresReadersLock>;
TYPED_TEST_SUITE(AnyLock, AllLocks, );

TYPED_TEST(AnyLock, OnlyReadersShareIt) {
  TypeParam lock;
  lock.lock_shared();
  ASSERT_TRUE(lock.try_lock_shared());
  lock.unlock_shared();
  ASSERT_FALSE(lock.try_lock());
  lock.unlock_shared();
  ASSERT_TRUE(lock.try_lock());
  ASSERT_FALSE(lock.try_lock());
  ASSERT_FALSE(lock.try_lock_shared());
  lock.unlock();
}

TEST(CorrectLock, AReaderSeesNoHalfDoneWrite) {
  constexpr int kPerThread = 2000;
  ReadersWriterLock lock;
  int first = 0;
  int second = 0;
  run_threads(4, [&](int id) {
    for (int step = 0; step < kPerThread; ++step) {
      if (id % 2 == 0) {
        const std::lock_guard hold(lock);
        ++first;
        ++second;
      } else {
        const std::shared_lock hold(lock);
        ASSERT_EQ(first, second);
      }
    }
  });
  EXPECT_EQ(first, 2 * kPerThread);
}

}  // namespace
}  // namespace impls::tests
