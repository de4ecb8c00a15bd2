#include <gtest/gtest.h>

#include <atomic>
#include <cstddef>
#include <optional>
#include <thread>
#include <vector>

#include "impls/buggy/deque_missing_fence.hpp"
#include "impls/deque/chase_lev.hpp"
#include "impls/tests/threads.hpp"

namespace impls::tests {
namespace {

template <typename Deque>
class AnyDeque : public testing::Test {};
using AllDeques = testing::Types<ChaseLevDeque<int>, buggy::MissingFenceDeque<int>>;
TYPED_TEST_SUITE(AnyDeque, AllDeques, );

TYPED_TEST(AnyDeque, GrowsAndGivesValuesFromBothEnds) {
  TypeParam deque;
  for (int round = 0; round < 3; ++round) {
    for (int value = 0; value < 100; ++value) deque.push(value);
    for (int i = 0; i < 50; ++i) {
      ASSERT_EQ(deque.steal(), i);
      ASSERT_EQ(deque.pop(), 99 - i);
    }
    ASSERT_EQ(deque.pop(), std::nullopt);
    ASSERT_EQ(deque.steal(), std::nullopt);
  }
}

TEST(CorrectDeque, GivesEachValueOnce) {
  constexpr std::size_t kValues = 20'000;
  ChaseLevDeque<std::size_t> deque;
  std::vector<std::atomic<int>> taken(kValues);
  std::atomic<bool> finished{false};
  const auto note = [&](std::optional<std::size_t> value) {
    if (value) ++taken[*value];
    return value.has_value();
  };
  run_threads(3, [&](int id) {
    while (id != 0 && !finished) {
      if (!note(deque.steal())) std::this_thread::yield();
    }
    if (id != 0) return;
    for (std::size_t value = 0; value < kValues; ++value) {
      deque.push(value);
      if (value % 3 == 0) note(deque.pop());
    }
    while (note(deque.pop())) continue;
    finished = true;
  });
  for (const std::atomic<int>& times : taken) ASSERT_EQ(times, 1);
}

}  // namespace
}  // namespace impls::tests
