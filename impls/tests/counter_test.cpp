#include <gtest/gtest.h>

#include <cstddef>
#include <cstdint>

#include "impls/buggy/counter_peterson_weak.hpp"
#include "impls/buggy/counter_racy.hpp"
#include "impls/buggy/counter_single_cas.hpp"
#include "impls/counter/cas_loop.hpp"
#include "impls/counter/peterson.hpp"
#include "impls/counter/tas_lock.hpp"
#include "impls/tests/threads.hpp"

namespace impls::tests {
namespace {

// Gives a counter for any number of threads the interface of Peterson's.
template <typename Counter>
struct IgnoringIds : Counter {
  void increment(std::size_t /*me*/) { Counter::increment(); }
  std::int64_t read(std::size_t /*me*/) { return Counter::read(); }
};

template <typename Counter>
constexpr int kCounterThreads = 2;
template <typename Counter>
constexpr int kCounterThreads<IgnoringIds<Counter>> = 4;

template <typename Counter>
class AnyCounter : public testing::Test {};
using AllCounters =
    testing::Types<IgnoringIds<CasLoopCounter>, IgnoringIds<TasLockCounter>, PetersonCounter,
                   IgnoringIds<buggy::RacyCounter>, IgnoringIds<buggy::SingleCasCounter>,
                   buggy::WeakPetersonCounter>;
TYPED_TEST_SUITE(AnyCounter, AllCounters, );

TYPED_TEST(AnyCounter, CountsOnOneThreadUnderEitherId) {
  TypeParam counter;
  for (std::size_t step = 0; step < 100; ++step) {
    ASSERT_EQ(counter.read(step % 2), static_cast<std::int64_t>(step));
    counter.increment(step / 2 % 2);
  }
}

template <typename Counter>
class CorrectCounter : public testing::Test {};
using CorrectCounters =
    testing::Types<IgnoringIds<CasLoopCounter>, IgnoringIds<TasLockCounter>, PetersonCounter>;
TYPED_TEST_SUITE(CorrectCounter, CorrectCounters, );

TYPED_TEST(CorrectCounter, LosesNoIncrement) {
  // Small, because Peterson's threads take turns, and on a busy core each turn is a time slice.
  constexpr int kPerThread = 2'000;
  TypeParam counter;

  run_threads(kCounterThreads<TypeParam>, [&](int id) {
    const auto me = static_cast<std::size_t>(id);
    std::int64_t last = 0;
    for (int step = 0; step < kPerThread; ++step) {
      counter.increment(me);
      const std::int64_t now = counter.read(me);
      ASSERT_GT(now, last);
      last = now;
    }
  });

  EXPECT_EQ(counter.read(0), kCounterThreads<TypeParam> * kPerThread);
}

}  // namespace
}  // namespace impls::tests
