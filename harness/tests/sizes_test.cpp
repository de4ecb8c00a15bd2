// A correct subject is decided with the default options, whatever its model.
#include "harness/scenario/sizes.hpp"

#include <gmock/gmock.h>

#include <deque>
#include <mutex>
#include <thread>

#include <linpoint/gtest.hpp>
#include <linpoint/specification.hpp>

#include "checker/models/registry.hpp"
#include "harness/subject/definition.hpp"

namespace linpoint::detail {
namespace {

using ::testing::HasSubstr;

/// Now and then it gives its core away inside the lock, so that every other thread's call is open.
template <class T>
class Convoy {
 public:
  template <class F>
  auto with(F f) {
    const std::lock_guard lock(mutex_);
    if (++calls_ % 5 == 0) std::this_thread::yield();
    return f(inner_);
  }

 private:
  std::mutex mutex_;
  T inner_{};
  int calls_ = 0;
};

/// Its state remembers every order, and cannot be compared.
struct Line {
  void put(int value) { items.push_back(value); }
  int take() {
    const int front = items.empty() ? 0 : items.front();
    if (!items.empty()) items.pop_front();
    return front;
  }
  std::deque<int> items;
};

Subject line() {
  using C = Convoy<Line>;
  const auto put = [](C& c, int v) { c.with([&](Line& own) { own.put(v); }); };
  const auto take = [](C& c) { return c.with([](Line& own) { return own.take(); }); };
  return specified<C, Line>("line")
      .op("put", put, &Line::put, range(1, 100))
      .op("take", take, &Line::take);
}

template <class T>
Subject cell() {
  using C = Convoy<T>;
  const auto swap = [](C& c, T v) { return c.with([&](T& own) { return std::exchange(own, v); }); };
  const auto add = [](C& c, T n) {
    return c.with([&](T& own) { return std::exchange(own, static_cast<T>(own + n)); });
  };
  auto adder = atomic_register<C, T>("cell").fetch_add(add);
  return sizeof(T) == 1 ? adder : adder.swap(swap);
}

RunOptions rounds(std::uint64_t count, int threads = 0, int ops = 0) {
  return {.seconds = 600,
          .threads = threads,
          .ops = ops,
          .seed = 1,
          .rounds = count,
          .save = "",
          .hang_seconds = 600};
}

/// The slow way: a path through the grid of how far each thread has got.
double count_interleavings(std::vector<int> left) {
  double total = 0;
  for (int& own : left) {
    if (own == 0) continue;
    --own;
    total += count_interleavings(left);
    ++own;
    if (total > 1e6) break;
  }
  return std::max(total, 1.0);
}

TEST(Sizes, ACustomModelGetsTheLargestRoundsWithFewOrders) {
  const Sizes sizes(*Definition::of(line()).model());
  EXPECT_EQ(sizes.threads(64, 1), kMostWidth);
  EXPECT_EQ(sizes.threads(64, 3), 4);
  EXPECT_EQ(sizes.threads(64, 1000), 2);
  EXPECT_EQ(sizes.ops(40, 64), 1);
  for (int threads = 2; threads <= kMostWidth; ++threads) {
    const int ops = sizes.ops(40, threads);
    const auto lists = static_cast<std::size_t>(threads);
    EXPECT_LE(count_interleavings(std::vector(lists, ops)), 400'000) << threads;
    EXPECT_GT(count_interleavings(std::vector(lists, ops + 1)), 400'000) << threads;
  }
}

TEST(Sizes, OnlyHardModelsAreLimited) {
  for (const char* name : {"queue", "stack", "priority-queue", "set", "mutex", "counter"})
    EXPECT_EQ(Sizes(*make_model(name, {})).threads(64, 1000), 64) << name;
  for (const char* name : {"register", "kv"}) {
    const Sizes sizes(*make_model(name, {}));
    EXPECT_EQ(sizes.threads(64, 1), kMostWidth) << name;
    EXPECT_EQ(sizes.ops(40, kMostWidth), 40) << name;
  }
}

TEST(Sizes, AConvoyLeavesNoDefaultRoundUndecided) {
  EXPECT_THAT(stress(line(), rounds(20'000)), IsLinearizable());
  EXPECT_THAT(stress(cell<int>(), rounds(20'000)), IsLinearizable());
}

TEST(Sizes, ARegisterIsDecidedAtSixtyFourThreads) {
  EXPECT_THAT(stress(cell<int>(), rounds(40, 64)), IsLinearizable());
}

TEST(Sizes, ANarrowRegisterIsNotMadeToWrap) {
  EXPECT_THAT(stress(cell<signed char>(), rounds(20, 2, 200)), IsLinearizable());
}

/// Its states claim to be so large that the search meets its memory limit at once.
struct Vast : Line {
  std::size_t size() const { return std::size_t{1} << 40; }
};

TEST(Sizes, AnUndecidedRoundIsNeverAPass) {
  const Result result =
      stress(specified<Vast, Vast>("vast").op("put", &Line::put, &Line::put, range(1, 9)),
             rounds(1, 1, 300));
  EXPECT_EQ(result.verdict, Verdict::unknown);
  EXPECT_THAT(result.text, HasSubstr("1 round could not be decided"));
}

}  // namespace
}  // namespace linpoint::detail
