// Batches, waits, counts and contracts against the oracle.
#include <gtest/gtest.h>

#include <algorithm>

#include "checker/base/sorting.hpp"
#include "checker/report/window.hpp"
#include "checker/tests/checked.hpp"
#include "checker/tests/container_generator.hpp"
#include "checker/tests/container_oracle.hpp"

namespace linpoint::detail::testing {
namespace {

class EveryContainer : public ::testing::TestWithParam<std::string> {};

INSTANTIATE_TEST_SUITE_P(Calls, EveryContainer,
                         ::testing::Values("queue", "stack", "priority_queue", "deque", "bag"));

HistoryData any_calls(std::string model, int most, bool damaged, Random& random) {
  std::ranges::replace(model, '_', '-');
  Recipe recipe{model, make_object({{"unchecked", make_array({"estimate"})}})};
  const auto sometimes = [&](int percent, const char* name, Value value) {
    if (random.percent(percent)) recipe.params = with_member(recipe.params, name, value);
  };
  sometimes(model == "priority-queue" ? 0 : 40, "capacity", random.between(0, 4));
  sometimes(model == "queue" ? 20 : 0, "order", "per-producer");
  sometimes(25, "approximate", true);
  sometimes(30, "atomic_batches", true);
  sometimes(15, "spurious_empty", true);
  sometimes(15, "spurious_full", true);
  recipe.operations = random.between(2, most);
  recipe.threads = random.between(1, 4);
  recipe.values = random.percent(80) ? 0 : random.between(1, 3);
  recipe.pending_percent = random.percent(60) ? 0 : 150 / most;
  recipe.tick = random.percent(60) ? 1 : random.between(30, 500);
  recipe.damage = damaged ? random.between(0, 3) : 0;
  const CallMix mix{.batch_percent = random.percent(25) ? 0 : 50,
                    .count_percent = random.percent(50) ? 0 : 25,
                    .waiting = random.percent(70) ? 0 : random.between(1, 2),
                    .threadless = recipe.params["order"].is_null() && random.percent(10)};
  HistoryData history = generate_container(recipe, mix, random);
  if (damaged && random.percent(20))
    history.params = with_member(history.params, "atomic_batches", true);
  return history;
}

TEST_P(EveryContainer, EnginesAgreeWithTheOracle) {
  Random random(4);
  const int total = cases(12'000);
  int violations = 0;
  for (int i = 0; i < total && !HasFailure(); ++i) {
    HistoryData history = any_calls(GetParam(), 8, true, random);
    const Indices all = iota(count(history.ops));
    const bool legal = container_oracle(history, all);
    violations += legal ? 0 : 1;
    for (const Engine engine : {Engine::search, Engine::automatic}) {
      const Report report = checked(history, {.engine = engine});
      ASSERT_EQ(report.verdict, legal ? Verdict::linearizable : Verdict::violation)
          << report.engine << '\n'
          << history_text(history);
      Window(report).view(40);
      if (legal) continue;
      ASSERT_FALSE(container_oracle(history, report.witness.ids)) << history_text(history);
      HistoryData relaxed = history;
      for (const Value params : report.weaker.value()) {
        relaxed.params = params;
        if (params["unchecked"] != history.params["unchecked"]) continue;
        ASSERT_TRUE(container_oracle(relaxed, all)) << history_text(relaxed);
      }
    }
  }
  EXPECT_GT(violations, total / 5);
  EXPECT_LT(violations, total * 4 / 5);
}

TEST_P(EveryContainer, EnginesAgreeOnMidSizedHistories) {
  Random random(5);
  for (int i = 0; i < cases(600) && !HasFailure(); ++i) {
    const HistoryData history = any_calls(GetParam(), 30, true, random);
    const Report slow = checked(history, {.engine = Engine::search, .max_memory = 2 << 20});
    if (slow.verdict == Verdict::unknown) continue;
    ASSERT_EQ(checked(history).verdict, slow.verdict) << history_text(history);
  }
}

/// Spoils a legal history with one call that changes nothing. If the reduction invented nothing,
/// the witness holds that call, and its other steps are legal.
TEST_P(EveryContainer, AWitnessIsATrueReason) {
  Random random(6);
  const int total = cases(3000);
  int tried = 0;
  for (int i = 0; i < total && !HasFailure(); ++i) {
    HistoryData history = any_calls(GetParam(), 10, false, random);
    Op intruder;
    intruder.thread = history.thread_index("intruder");
    intruder.invoke = history.ops[random.below(history.ops.size())].invoke;
    intruder.waiting = random.percent(30);
    intruder.method = history.method_index(intruder.waiting ? "blocking_dequeue" : "size");
    if (!intruder.waiting) {
      intruder.complete(intruder.invoke);
      intruder.set_result(random.below(4));
    }
    history.ops.push_back(intruder);
    const Report report = checked(history);
    if (report.verdict != Verdict::violation) continue;
    ++tried;
    const BoundHistory bound = bind(history, *report.model);
    Indices rest = report.witness_steps.ids;
    ASSERT_EQ(std::erase(rest, count(bound.data.ops) - 1), 1U) << history_text(history);
    const Timeline timeline(bound, rest, report.witness_steps.cut);
    ASSERT_EQ(report.model->search(timeline, {}).verdict, Verdict::linearizable)
        << history_text(history);
  }
  EXPECT_GT(tried, total / 5);
}

}  // namespace
}  // namespace linpoint::detail::testing
