// The sweep against the oracle and the search, and at the sizes that it is for.
#include "checker/search/sweep.hpp"

#include "checker/models/shared/overwriting.hpp"
#include "checker/tests/checked.hpp"
#include "checker/tests/hard_registers.hpp"
#include "checker/tests/oracle.hpp"

namespace linpoint::detail::testing {
namespace {

/// A history of one register, ready for an engine.
struct Swept {
  explicit Swept(const HistoryData& history)
      : model(std::dynamic_pointer_cast<const OverwritingModel>(model_of(history))),
        bound(bind(history, *model)),
        timeline(bound, bound.chronological) {}

  /// Whether a wide sweep decides it. No sweep may contradict `truth`.
  bool agrees_with(Verdict truth) const {
    const std::optional<Actions> actions = model->actions(timeline);
    if (!actions) return false;
    TimelineDecision decision;
    for (const Index width : {1U, 4U, 4096U}) {
      decision = sweep(timeline, *actions, width, {});
      if (decision.verdict == Verdict::unknown) continue;
      EXPECT_EQ(decision.verdict, truth) << width << '\n' << history_text(bound.data);
      if (decision.verdict != Verdict::linearizable) continue;
      timeline.to_ids(decision.order);
      EXPECT_EQ(verify(*model, bound, decision.order), "") << history_text(bound.data);
    }
    return decision.verdict != Verdict::unknown;
  }

  std::shared_ptr<const OverwritingModel> model;
  BoundHistory bound;
  Timeline timeline;
};

TEST(Sweep, AgreesWithTheOracle) {
  Random random(11);
  const int total = cases(20'000);
  int decided = 0;
  for (int i = 0; i < total && !HasFailure(); ++i) {
    const HistoryData history = generate(small_recipe("register", random), random);
    const Swept swept(history);
    const bool legal = Oracle(*swept.model, swept.bound).linearizable(swept.bound.chronological);
    decided += swept.agrees_with(legal ? Verdict::linearizable : Verdict::violation) ? 1 : 0;
  }
  EXPECT_GT(decided, total * 6 / 10);
}

TEST(Sweep, AgreesWithTheSearch) {
  Random random(12);
  const int total = cases(10'000);
  int decided = 0;
  int violations = 0;
  for (int i = 0; i < total && !HasFailure(); ++i) {
    const RegisterLoad load{.operations = random.between(8, 60),
                            .threads = random.between(2, 8),
                            .values = random.between(2, 6),
                            .timeout_percent = random.below(25),
                            .keyed = random.percent(30),
                            .swap_percent = random.percent(50) ? 0 : random.below(60)};
    HistoryData history = hard_register(load, random);
    for (int wrong = random.below(4); wrong > 0; --wrong)
      plant_wrong_read(history, load.values, random);
    const Swept swept(history);
    const Verdict truth = swept.model->search_plainly(swept.timeline, {.steps = 100'000}).verdict;
    if (truth == Verdict::unknown) continue;
    decided += swept.agrees_with(truth) ? 1 : 0;
    violations += truth == Verdict::violation ? 1 : 0;
  }
  EXPECT_GT(decided, total * 9 / 10);
  EXPECT_GT(violations, total / 5);
}

/// Enough steps that trails are dropped and the lists of spent stores are renumbered many times.
TEST(Sweep, AgreesWithTheSearchOnLongHistories) {
  Random random(13);
  for (int i = 0; i < cases(20) && !HasFailure(); ++i) {
    HistoryData history = hard_register({8000, 3, 30, 1}, random);
    if (i % 2 == 0) plant_wrong_read(history, 30, random);
    const Swept swept(history);
    const Verdict truth = swept.model->search_plainly(swept.timeline, {.steps = 50'000}).verdict;
    if (truth != Verdict::unknown) swept.agrees_with(truth);
  }
}

TEST(Sweep, LeavesTooManyOpenCallsToTheSearch) {
  History history("register");
  for (int i = 0; i < 200; ++i)
    history.add({.op = "write", .args = {i}, .invoke = 0, .response = 9});
  for (int i = 0; i < 40; ++i) history.add({.op = "write", .args = {i}, .invoke = 0});
  EXPECT_FALSE(Swept(HistoryData::of(history)).agrees_with(Verdict::linearizable));
  EXPECT_EQ(checked(HistoryData::of(history)).verdict, Verdict::linearizable);
}

TEST(Scale, SweepTakesSomeTies) {
  Random random(15);
  HistoryData history = hard_register({20'000, 20, 5, 2}, random);
  for (Op& op : history.ops) {
    op.invoke /= 10;
    if (!op.pending) op.response /= 10;
  }
  const Swept swept(history);
  ASSERT_TRUE(swept.timeline.tied());
  TimelineDecision decision = sweep(swept.timeline, *swept.model->actions(swept.timeline), 32, {});
  ASSERT_EQ(decision.verdict, Verdict::linearizable);
  swept.timeline.to_ids(decision.order);
  EXPECT_EQ(verify(*swept.model, swept.bound, decision.order), "");
}

TEST(Scale, SweepTakesTimeoutsOnFewValues) {
  constexpr CheckOptions kOptions{.timeout_seconds = 600, .max_memory = 256 << 20};
  Random random(14);
  for (const RegisterLoad& load : {RegisterLoad{100'000, 20, 5, 2},
                                   {10'000, 32, 50, 2},
                                   {10'000, 64, 20, 1},
                                   {20'000, 10, 3, 20},
                                   {20'000, 20, 5, 2, true}}) {
    SCOPED_TRACE(load.threads);
    HistoryData history = hard_register(load, random);
    EXPECT_EQ(checked(history, kOptions).verdict, Verdict::linearizable);
    const auto late = std::find_if(
        history.ops.rbegin() + 1000, history.ops.rend(),
        [](const Op& op) { return op.has_result && op.result.type() == Value::Type::number; });
    late->result = {};
    const Report report = checked(history, kOptions);
    EXPECT_EQ(report.verdict, Verdict::violation);
    EXPECT_EQ(report.witness.ids.size(), 2U);
  }
}

}  // namespace
}  // namespace linpoint::detail::testing
