#include "harness/explore/explore.hpp"

#include <gmock/gmock.h>

#include <set>

#include "checker/report/text.hpp"
#include "checker/tests/expected.hpp"
#include "harness/strategies/strategy.hpp"
#include "harness/stress/stress.hpp"
#include "harness/subject/registry.hpp"
#include "harness/tests/explored.hpp"
#include "harness/tests/guarded.hpp"

namespace linpoint::testing {

void opaque_increment(int& count) { ++count; }
int opaque_read(const int& count) { return count; }
void opaque_claim(std::atomic<bool>& flag) {
  while (flag.exchange(true)) {
  }
}
int opaque_calls() {
  static int calls = 0;
  return ++calls;
}

// Plain copies of what the twins also define, first in link order.
template class Guarded<NoLock>;

namespace {

using namespace detail;
using detail::testing::Scratch;
using ::testing::HasSubstr;

TEST(Explore, EveryPrimitivePassesUnderEveryStrategy) {
  for (const Definition* subject : find_subjects("primitive/*")) {
    for (const char* strategy : {"auto", "random", "pct"}) {
      RunOptions options = schedules(2000);
      options.strategy = strategy;
      options.threads = options.strategy == "auto" ? 0 : 3;
      const Result result = explored(subject->name, options);
      EXPECT_TRUE(result) << result;
      EXPECT_THAT(result.text, HasSubstr("model"));
    }
  }
}

TEST(Explore, TheSameHooksPassStraightThroughUnderStress) {
  for (const Definition* subject : find_subjects("primitive/*")) {
    if (subject->name == "primitive/sleep") continue;  // It would really sleep.
    RunOptions options = schedules(8000);
    options.threads = 2;
    options.ops = 3;
    const Result result = to_result(detail::stress(*subject, options));
    EXPECT_TRUE(result) << result;
  }
}

TEST(Explore, AStructureMayStartThreads) {
  const Result result = explored("threaded", schedules(5000));
  EXPECT_TRUE(result) << result;
}

TEST(Explore, ALongOperationIsNoLivelock) {
  const Result result = explored("slow", schedules(20));
  EXPECT_TRUE(result) << result;
}

TEST(Explore, EachKindOfFailureIsToldAsExpected) {
  for (const Definition* subject : find_subjects("failing/*")) {
    const Result result = explored(subject->name, schedules(100'000));
    EXPECT_EQ(result.verdict, Verdict::violation);
    detail::testing::expect_report(result.text,
                                   "harness/tests/expected/" + subject->name.substr(8) + ".txt");
  }
}

TEST(Explore, EveryStrategyFindsARaceBetweenPlainAccesses) {
  for (const StrategyType& type : strategy_types()) {
    RunOptions options = schedules(100'000);
    options.strategy = type.name;
    EXPECT_EQ(explored("unlocked", options).kind, "lost") << type.name;
  }
}

TEST(Explore, FindsRacesInsideLibraryCalls) {
  for (const Definition* subject : find_subjects("library/*")) {
    EXPECT_EQ(explored(subject->name, schedules(200'000)).verdict, Verdict::violation)
        << subject->name;
  }
}

TEST(Explore, NoPreemptionFindsNoRace) {
  RunOptions options = schedules(2000);
  options.strategy = "exhaustive";
  options.preemptions = 0;
  EXPECT_TRUE(explored("unlocked", options));
}

TEST(Explore, WhatItCannotSeeIsNoPass) {
  const Result opaque = explored("opaque", schedules(500));
  EXPECT_EQ(opaque.verdict, Verdict::unknown);
  EXPECT_THAT(opaque.text, HasSubstr("no access to shared memory was seen"));
  const Result plain = linpoint::explore(counter_of<Guarded<NoLock>>("unlocked"));
  EXPECT_EQ(plain.verdict, Verdict::error);
  EXPECT_THAT(plain.text, HasSubstr("instrumented"));
  registered_subjects().pop_back();
}

TEST(Explore, AWaitInPrebuiltCodeIsNoHang) {
  RunOptions options = schedules(1'000'000);
  options.hang_seconds = 1;
  for (const char* name : {"opaque-lock", "opaque-program"}) {
    const Result result = explored(name, options);
    EXPECT_EQ(result.verdict, Verdict::unknown) << result;
    EXPECT_THAT(result.text, HasSubstr("lost control"));
  }
}

TEST(Explore, AFailureFromStateThatItCannotResetIsNoViolation) {
  for (const char* name : {"leaky", "leaky-once", "leaky-count"}) {
    const Result result = explored(name, schedules(1000));
    EXPECT_EQ(result.verdict, Verdict::unknown) << result;
    EXPECT_THAT(result.text, HasSubstr("did not happen again"));
  }
}

TEST(Replay, ServesAsARegressionTest) {
  const Scratch scratch;
  RunOptions options = schedules(5000);
  options.save = scratch.path();
  const std::string saved = explored("mendable", options).saved;
  const Result same = linpoint::replay(saved, options);
  EXPECT_EQ(same.kind, "lost");
  EXPECT_THAT(same.text, HasSubstr("the saved schedule;"));

  setenv("LINPOINT_TEST_EDIT", "edited", 1);
  const Result edited = linpoint::replay(saved, options);
  EXPECT_EQ(edited.kind, "lost");
  EXPECT_THAT(edited.text, HasSubstr("the code has changed"));

  setenv("LINPOINT_TEST_EDIT", "fixed", 1);
  const Result fixed = linpoint::replay(saved, options);
  EXPECT_TRUE(fixed) << fixed;
  EXPECT_THAT(fixed.text, HasSubstr("no longer fits"));
  unsetenv("LINPOINT_TEST_EDIT");
}

/// The interleavings of threads of fixed lengths that a strategy produces.
std::multiset<std::string> interleavings(Strategy& strategy,
                                         const std::vector<std::uint32_t>& lengths) {
  std::multiset<std::string> found;
  while (strategy.begin()) {
    std::vector<std::uint32_t> left = lengths;
    std::string order;
    ThreadSet ready = ThreadSet::first(static_cast<int>(left.size()));
    SwitchPoint moment{ready, -1, 0, false};
    while (ready.any()) {
      moment.alone = !ready.several();
      const Turn turn = strategy.next(moment);
      std::uint32_t& own = left[static_cast<std::size_t>(turn.thread)];
      moment.ran = std::min(own, turn.steps);
      order.append(moment.ran, static_cast<char>('0' + turn.thread));
      own -= moment.ran;
      moment.preempted = own != 0 ? turn.thread : -1;
      if (own == 0) ready.remove(turn.thread);
    }
    strategy.end(moment.ran);
    found.insert(order);
  }
  return found;
}

TEST(Exhaustive, GivesEachInterleavingWithinTheBoundOnce) {
  for (int bound = 0; bound <= 3; ++bound) {
    std::multiset<std::string> expected;
    std::string order = "000112222";
    do {
      int preemptions = 0;
      for (std::size_t i = 0; i + 1 < order.size(); ++i) {
        preemptions += order[i] != order[i + 1] && order.rfind(order[i]) != i ? 1 : 0;
      }
      if (preemptions <= bound) expected.insert(order);
    } while (std::ranges::next_permutation(order).found);
    EXPECT_EQ(interleavings(*make_exhaustive({0, bound}), {3, 2, 4}), expected) << bound;
  }
}

TEST(Exhaustive, GivesEachSetOfUnusualAnswersWithinTheBoundOnce) {
  for (int bound = 0; bound <= 3; ++bound) {
    std::multiset<std::string> expected;
    for (int n = 0; n < 27; ++n) {
      const std::string digits =
          std::to_string(n / 9) + std::to_string(n / 3 % 3) + std::to_string(n % 3);
      if (3 - std::ranges::count(digits, '0') <= bound) expected.insert(digits);
    }
    std::multiset<std::string> found;
    for (const auto strategy = make_exhaustive({0, 0, bound}); strategy->begin();) {
      std::string digits;
      for (std::uint32_t step = 1; step <= 3; ++step)
        digits += std::to_string(strategy->answer({ChoiceKind::waiter, 0, step, 0, 3, nullptr}));
      found.insert(digits);
    }
    EXPECT_EQ(found, expected) << bound;
  }
}

}  // namespace
}  // namespace linpoint::testing
