// The engines against the oracle, and against each other.
#include <gtest/gtest.h>

#include <algorithm>

#include "checker/decide/decide.hpp"
#include "checker/models/container/model.hpp"
#include "checker/models/container/monitor.hpp"
#include "checker/models/registry.hpp"
#include "checker/tests/checked.hpp"
#include "checker/tests/oracle.hpp"

namespace linpoint::detail::testing {
namespace {

class EveryModel : public ::testing::TestWithParam<std::string> {};

std::vector<std::string> model_names() {
  std::vector<std::string> names;
  for (const ModelType& type : model_types()) names.push_back(type.name);
  return names;
}

INSTANTIATE_TEST_SUITE_P(Differential, EveryModel, ::testing::ValuesIn(model_names()),
                         [](const auto& test) {
                           std::string name = test.param;
                           std::ranges::replace(name, '-', '_');
                           return name;
                         });

/// The solver is only a last resort in a check, so it is also tried here on everything that it can
/// take.
void expect_solver_agrees(const Model& model, const BoundHistory& bound, Verdict verdict) {
  const auto* container = dynamic_cast<const ContainerModel*>(&model);
  if (container == nullptr) return;
  const Timeline timeline(bound, bound.chronological);
  const auto lives = Lifetimes::of(*container, timeline);
  if (!lives || lives->impossible != kNone) return;
  const std::optional<TimelineDecision> solved = solve_container(*container, *lives, {});
  if (!solved) return;
  TimelineDecision decision = *solved;
  ASSERT_EQ(decision.verdict, verdict) << history_text(bound.data);
  timeline.to_ids(decision.order);
  if (verdict == Verdict::linearizable) {
    ASSERT_EQ(verify(model, bound, decision.order), "") << history_text(bound.data);
  }
}

/// Few values and many empty results, where taking the wrong one of two alike calls matters.
TEST(QueueEnds, AgreesWithThePlainSearch) {
  Random random(3);
  const int total = cases(20'000);
  int violations = 0;
  for (int i = 0; i < total && !HasFailure(); ++i) {
    HistoryData history = generate({.model = "queue",
                                    .params = make_object({{"spurious", random.percent(10)}}),
                                    .operations = random.between(4, 24),
                                    .threads = random.between(2, 6),
                                    .values = random.between(1, 3),
                                    .peek_percent = random.percent(50) ? 0 : 25,
                                    .pending_percent = random.percent(60) ? 0 : 10,
                                    .tick = random.percent(40) ? 1 : random.between(60, 500),
                                    .damage = random.between(0, 2)},
                                   random);
    const Verdict fast = checked(history).verdict;
    violations += fast == Verdict::violation ? 1 : 0;
    if (fast == Verdict::linearizable) continue;  // Its order has been verified.
    // A capacity that is never reached changes nothing, but needs the plain search.
    history.params = with_member(history.params, "capacity", 1000);
    for (Op& op : history.ops) {
      if (op.arity == 1 && !op.pending && !op.has_result) op.set_result(true);
    }
    ASSERT_EQ(checked(history, {.engine = Engine::search}).verdict, fast) << history_text(history);
  }
  EXPECT_GT(violations, total / 10);
}

TEST(StackStretches, AgreesWithThePlainSearch) {
  Random random(4);
  const int total = cases(20'000);
  int violations = 0;
  for (int i = 0; i < total && !HasFailure(); ++i) {
    HistoryData history = generate(
        {.model = "stack",
         .params = random.percent(30) ? make_object({{"capacity", random.between(1, 4)}}) : Value(),
         .operations = random.between(4, 24),
         .threads = random.between(2, 5),
         .values = random.between(1, 4),
         .peek_percent = 0,
         .pending_percent = random.percent(60) ? 0 : 10,
         .tick = random.percent(60) ? 1 : random.between(60, 500),
         .damage = random.between(0, 2)},
        random);
    const Verdict fast = checked(history).verdict;
    violations += fast == Verdict::violation ? 1 : 0;
    if (fast == Verdict::linearizable) continue;  // Its order has been verified.
    history.model = "deque";  // It is a stack under these names, and gets the plain search.
    ASSERT_EQ(checked(history, {.engine = Engine::search}).verdict, fast) << history_text(history);
  }
  EXPECT_GT(violations, total / 10);
}

TEST_P(EveryModel, EnginesAgreeWithTheOracleOnSmallHistories) {
  Random random(1);
  const int total = cases(25'000);
  int violations = 0;
  for (int i = 0; i < total && !HasFailure(); ++i) {
    const HistoryData history = generate(small_recipe(GetParam(), random), random);
    const auto model = model_of(history);
    const BoundHistory bound = bind(history, *model);
    Oracle oracle(*model, bound);
    const Verdict truth =
        oracle.linearizable(bound.chronological) ? Verdict::linearizable : Verdict::violation;
    violations += truth == Verdict::violation ? 1 : 0;
    if (truth == Verdict::violation) {
      // A monitor takes a shorter way to a pass if no linearization is wanted.
      ASSERT_EQ(decide(*model, bound, {}, {}).verdict, truth) << history_text(history);
    }
    for (const Engine engine : {Engine::search, Engine::automatic}) {
      const Report report = checked(history, {.engine = engine});
      ASSERT_EQ(report.verdict, truth) << report.engine << '\n' << history_text(history);
      if (truth == Verdict::linearizable) continue;
      ASSERT_FALSE(oracle.linearizable(report.witness.ids, report.witness.cut))
          << history_text(history);
      ASSERT_NE(report.explanation.kind, "");
    }
    expect_solver_agrees(*model, bound, truth);
  }
  EXPECT_GT(violations, total / 5);
  EXPECT_LT(violations, total * 4 / 5);
}

TEST_P(EveryModel, EnginesAgreeOnMidSizedHistoriesWithOneResultChanged) {
  Random random(2);
  const int total = cases(1500);
  int decided = 0;
  for (int i = 0; i < total && !HasFailure(); ++i) {
    Recipe recipe = small_recipe(GetParam(), random);
    recipe.operations = random.between(15, 60);
    recipe.threads = random.between(2, 5);
    recipe.pending_percent /= 4;
    recipe.damage = 1;
    const HistoryData history = generate(recipe, random);
    const Report slow = checked(history, {.engine = Engine::search, .max_memory = 2 << 20});
    if (slow.verdict == Verdict::unknown) continue;
    ++decided;
    ASSERT_EQ(checked(history).verdict, slow.verdict) << history_text(history);
    expect_solver_agrees(*slow.model, bind(history, *slow.model), slow.verdict);
  }
  EXPECT_GT(decided, total * 8 / 10);
}

/// In a counter's witness, a read may stand for the increments before it.
void start_from_first_read(HistoryData& history) {
  if (checked(history).verdict == Verdict::linearizable) return;
  const auto read = std::ranges::find_if(history.ops, [](const Op& op) { return op.has_result; });
  if (read != history.ops.end()) history.params = make_object({{"initial", read->result}});
}

/// Spoils a legal history with one read-only call. If the reduction invented nothing, the witness
/// holds that call, and is legal without it.
TEST_P(EveryModel, AWitnessIsATrueReason) {
  const int total = cases(3000);
  int tried = 0;
  for (int seed = 0; seed < total && !HasFailure(); ++seed) {
    Random chooser(static_cast<std::uint64_t>(seed));
    Recipe recipe = small_recipe(GetParam(), chooser);
    recipe.operations = chooser.between(6, 30);
    recipe.damage = 0;
    HistoryData history = generate(recipe, chooser);

    const auto model = model_of(history);
    const BoundHistory legal = bind(history, *model);
    const Index copied = chooser.below(count(history.ops));
    if (history.ops[copied].pending || !model->read_only(legal.call(copied))) continue;
    Op intruder = history.ops[copied];
    intruder.thread = history.thread_index("intruder");
    intruder.response = intruder.invoke = history.ops[chooser.below(history.ops.size())].invoke;
    history.ops.push_back(intruder);
    const Report report = checked(history);
    if (report.verdict != Verdict::violation) continue;
    ++tried;

    HistoryData rest = history;
    rest.ops.clear();
    Indices ids = report.witness.ids;
    ASSERT_EQ(std::erase(ids, count(history.ops) - 1), 1U) << history_text(history);
    std::ranges::sort(ids);
    for (const Index id : ids) {
      Op op = history.ops[id];
      if (op.response > report.witness.cut) op.response = kNever, op.pending = true;
      if (op.invoke <= report.witness.cut) rest.ops.push_back(op);
    }
    if (GetParam() == "counter") start_from_first_read(rest);
    ASSERT_EQ(checked(rest).verdict, Verdict::linearizable)
        << history_text(history) << history_text(rest);
  }
  if (GetParam() != "mutex") {  // It has no read-only operation.
    EXPECT_GT(tried, total / 200);
  }
}

}  // namespace
}  // namespace linpoint::detail::testing
