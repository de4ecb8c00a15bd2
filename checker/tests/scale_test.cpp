// Large histories are decided, with evidence, and hard ones end in unknown.
#include <gmock/gmock.h>

#include "checker/report/text.hpp"
#include "checker/tests/checked.hpp"

namespace linpoint::detail::testing {
namespace {

using ::testing::HasSubstr;

// Far too little for a search that has gone exponential.
constexpr CheckOptions kTight{.timeout_seconds = 600, .max_memory = 256 << 20};

void expect_decided(Recipe recipe, const std::string& engine) {
  SCOPED_TRACE(recipe.model + " " + recipe.params.dump() + ", tick " + std::to_string(recipe.tick) +
               ", pending " + std::to_string(recipe.pending_percent) + ", threads " +
               std::to_string(recipe.threads));
  Random random(7);
  const Report legal = checked(generate(recipe, random), kTight);
  EXPECT_EQ(legal.verdict, Verdict::linearizable);
  EXPECT_EQ(legal.engine, engine);
  recipe.damage = 300;
  const Verdict damaged = checked(generate(recipe, random), kTight).verdict;
  // Where many writes of few values overlap, a changed result can still be legal.
  if (recipe.model == "register" && recipe.values < 100) {
    EXPECT_NE(damaged, Verdict::unknown);
  } else {
    EXPECT_EQ(damaged, Verdict::violation);
  }
}

const std::vector<std::string> kMonitored = {"queue", "stack", "priority-queue", "set"};

Recipe large(const std::string& model, int threads) {
  return {
      .model = model, .operations = 20'000, .threads = threads, .values = model == "set" ? 16 : 0};
}

TEST(Scale, MonitorsTakeManyThreads) {
  for (const std::string& model : kMonitored) expect_decided(large(model, 64), "monitor");
}

TEST(Scale, MonitorsTakeACoarseClock) {
  for (const std::string& model : kMonitored) {
    for (const int tick : {20, 150, 1000}) {
      Recipe recipe = large(model, 8);
      recipe.tick = tick;
      expect_decided(recipe, "monitor");
    }
  }
}

TEST(Scale, MonitorsTakePendingOperations) {
  for (const std::string& model : kMonitored) {
    for (const int tick : {1, 50}) {
      Recipe recipe = large(model, 8);
      recipe.pending_percent = 1;
      recipe.tick = tick;
      expect_decided(recipe, "monitor");
    }
  }
}

TEST(Scale, MonitorsTakeACapacity) {
  for (const char* model : {"queue", "stack"}) {
    for (const int capacity : {2, 16, 100}) {
      Recipe recipe = large(model, 8);
      recipe.params = make_object({{"capacity", capacity}});
      expect_decided(recipe, "monitor");
    }
  }
}

TEST(Scale, MonitorsTakeWeakerContracts) {
  for (const char* params : {R"({"spurious": true})", R"({"order": "per-producer"})",
                             R"({"spurious": true, "order": "per-producer"})"}) {
    for (const int tick : {1, 150}) {
      Recipe recipe = large("queue", 8);
      recipe.params = Value::parse(params);
      recipe.tick = tick;
      expect_decided(recipe, "monitor");
    }
  }
}

TEST(Scale, SearchTakesQueuesWithRepeatedValues) {
  for (const int values : {3, 50, 1000}) {
    Recipe recipe = large("queue", 8);
    recipe.operations = 3000;
    recipe.values = values;
    expect_decided(recipe, "search");
  }
}

TEST(Scale, SearchTakesQueuesWithRepeatedValuesAndACoarseClock) {
  Recipe recipe = large("queue", 4);
  recipe.operations = 3000;
  recipe.values = 5;
  recipe.tick = 300;
  expect_decided(recipe, "search");
}

TEST(Scale, SearchTakesStacksWithRepeatedValues) {
  for (const int values : {3, 100}) {
    Recipe recipe = large("stack", values == 3 ? 4 : 6);
    recipe.operations = 3000;
    recipe.values = values;
    expect_decided(recipe, "search");
  }
}

TEST(Scale, SearchTakesWideRegisters) {
  for (const int threads : {8, 30}) {
    for (const int values : {5, 16, 100'000}) {
      for (const int pending : {0, 2}) {
        SCOPED_TRACE(values);
        expect_decided({.model = "register",
                        .operations = 10'000,
                        .threads = threads,
                        .values = values,
                        .pending_percent = pending},
                       "search");
      }
    }
  }
}

/// 100 writes time out. The fault is a read of a value that was long overwritten, and that none of
/// them writes.
TEST(Scale, SearchTakesTimedOutWrites) {
  for (const int values : {5, 50, 1'000'000}) {
    for (const bool writes_alone : {false, true}) {
      Random random(9);
      HistoryData history = generate(
          {.model = "register", .operations = 10'000, .threads = 30, .values = values}, random);
      const auto is_write = [&](const Op& op) { return history.methods[op.method] == "write"; };
      if (writes_alone) std::erase_if(history.ops, std::not_fn(is_write));
      for (int left = 100; left > 0;) {
        Op& op = history.ops[random.below(history.ops.size())];
        if (is_write(op) && !op.pending) op.pending = true, op.response = kNever, --left;
      }
      EXPECT_EQ(checked(history, kTight).verdict, Verdict::linearizable) << values;

      const std::int64_t late = history.ops[history.ops.size() * 9 / 10].invoke;
      for (Op op : written("register", "{}", {"0 write [-1] - -9 -8", "0 read [] -1 0 0"}).ops) {
        op.method = history.method_index(op.has_result ? "read" : "write");
        op.thread = kNone;
        if (op.has_result) op.invoke = op.response = late;
        history.ops.push_back(op);
      }
      const Report report = checked(history, kTight);
      EXPECT_EQ(report.explanation.kind, "stale-read") << values;
      EXPECT_LE(report.witness.ids.size(), 8U);
    }
  }
}

/// Each failed CAS needs one of the long writes to come just before it, and there is one too few.
TEST(Scale, WritesThatNobodySeesAreAlike) {
  for (const bool keyed : {false, true}) {
    History history(keyed ? "kv" : "register");
    const auto add = [&](Operation op) {
      if (keyed) op.args.insert(op.args.begin(), "k");
      history.add(op);
    };
    for (int i = 0; i < 40; ++i)
      add({.op = "write", .args = {100 + i}, .invoke = 0, .response = 999});
    for (int t = 1; t < 41 * 4; t += 4) {
      add({.op = "write", .args = {1}, .invoke = t, .response = t + 1});
      add({.op = "cas", .args = {1, 2}, .result = false, .invoke = t + 2, .response = t + 3});
    }
    EXPECT_EQ(checked(HistoryData::of(history), {.max_memory = 4 << 20}).verdict,
              Verdict::violation);
  }
}

TEST(Limits, AHardKeyDoesNotHideAnEasyViolation) {
  History history("kv");
  // Every order of these appends stays a prefix of what the get saw, and none reaches it.
  for (int i = 0; i < 40; ++i)
    history.add({.op = "append",
                 .args = {"hard", std::string(static_cast<std::size_t>(i + 1), 'a')},
                 .invoke = 0,
                 .response = 9});
  history.add({.op = "get",
               .args = {"hard"},
               .result = std::string(821, 'a'),
               .invoke = 10,
               .response = 11});
  const CheckOptions options{.timeout_seconds = 600, .max_memory = 64 << 20, .jobs = 1};
  EXPECT_EQ(checked(HistoryData::of(history), {.max_memory = 4 << 20}).verdict, Verdict::unknown);
  history.add({.op = "get", .args = {"easy"}, .result = 1, .invoke = 20, .response = 21});
  EXPECT_THAT(checked(HistoryData::of(history), options).witness.ids, ::testing::ElementsAre(41));
}

HistoryData hard_queue() {
  Random random(8);
  return generate({.model = "queue", .operations = 3000, .threads = 16}, random);
}

TEST(Limits, MemoryEndsInUnknownWithAdvice) {
  const Report report = checked(hard_queue(), {.engine = Engine::search, .max_memory = 4 << 20});
  EXPECT_EQ(report.verdict, Verdict::unknown);
  EXPECT_THAT(text_report(report),
              ::testing::AllOf(HasSubstr("--max-memory"), HasSubstr("open at once")));
}

/// Each take can have come from any producer, so the set of possible states soon explodes.
TEST(Limits, AStepThatBranchesKeepsToTheBudget) {
  History history("queue", Value::parse(R"({"order": "per-producer"})"));
  std::int64_t time = 0;
  for (int i = 0; i < 120; ++i) {
    Operation op{.thread = i % 30, .op = "enqueue", .args = {1}, .invoke = ++time};
    if (i >= 90) op = {.op = "dequeue", .result = 1, .invoke = time};
    op.response = ++time;
    history.add(op);
  }
  EXPECT_EQ(checked(HistoryData::of(history), {.max_memory = 4 << 20}).verdict, Verdict::unknown);
}

TEST(Limits, TimeEndsInUnknown) {
  const Report report = checked(hard_queue(), {.engine = Engine::search, .timeout_seconds = 0.01});
  EXPECT_EQ(report.verdict, Verdict::unknown);
  EXPECT_THAT(text_report(report), HasSubstr("--timeout"));
}

TEST(Limits, AMonitorThatDoesNotApplyIsUnknown) {
  const HistoryData repeated =
      written("queue", "{}", {"0 enqueue [1] - 0 1", "0 enqueue [1] - 2 3"});
  EXPECT_EQ(checked(repeated, {.engine = Engine::monitor}).verdict, Verdict::unknown);
  EXPECT_EQ(checked(repeated).engine, "search");
}

}  // namespace
}  // namespace linpoint::detail::testing
