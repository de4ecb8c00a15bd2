#include "harness/strategies/reduction.hpp"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <set>

#include "harness/explore/prover.hpp"
#include "harness/tests/explored.hpp"
#include "harness/tests/with_runner.hpp"

namespace linpoint::testing {
namespace {

using namespace detail;
using ::testing::HasSubstr;
using ::testing::Not;

/// Each call's result, and which calls returned before it began.
std::string history_in(const Journal& journal) {
  std::string text;
  for (const Record& call : journal.records()) {
    if (call.response == Record::kUnset) continue;
    text += call.kind == Record::Kind::null ? "null" : std::to_string(call.result);
    for (const Record& other : journal.records())
      text += other.response != Record::kUnset && other.response < call.invoke ? '<' : '.';
  }
  return text;
}

struct Searched {
  std::set<std::string> histories;
  std::uint64_t schedules = 0;
  bool complete = false;
};

Searched search_all(Runner& runner, Trial trial, bool reduces, std::uint64_t most_schedules) {
  Reduction search(runner.execution(), trial.rules, 1, reduces);
  Searched searched;
  for (; searched.schedules < most_schedules; ++searched.schedules) {
    bool first = true;
    runner.search(trial, search, [&] { return std::exchange(first, false); },
                  {.observers = {&search.observer()}});
    if (search.exhausted() || !search.exact()) break;
    searched.histories.insert(history_in(runner.journal()));
  }
  searched.complete = search.exhausted();
  return searched;
}

/// Says how the two searches differ. Scenarios that are too large for the full one are passed over.
std::string compare(Runner& runner, const std::vector<Trial>& trials, std::uint64_t most) {
  std::string differences;
  std::size_t compared = 0;
  for (std::size_t i = 0; i < trials.size(); ++i) {
    const Searched full = search_all(runner, trials[i], false, most);
    if (!full.complete) continue;
    ++compared;
    const Searched reduced = search_all(runner, trials[i], true, most);
    if (!reduced.complete || reduced.histories != full.histories) {
      differences += fmt::format("trial {}: {} histories of {}\n", i, reduced.histories.size(),
                                 full.histories.size());
    }
  }
  return 2 * compared < trials.size() ? "too few were compared" : differences;
}

/// Up to seven instructions of "reduction/scripted", shared out among two or three threads.
Scenario random_scripts(Random& random) {
  Scenario scenario;
  scenario.threads.resize(random.percent(60) ? 2 : 3);
  const bool only_loads_and_stores = random.percent(40);
  const auto instruction = [&] {
    const int kind = !only_loads_and_stores ? random.between(1, 16)
                     : random.percent(12)   ? 10
                                            : random.between(1, 6);
    return kind << 3 | random.below(8);
  };
  for (Steps& steps : scenario.threads) steps.push_back({{instruction()}, 0});
  for (auto count = std::ssize(scenario.threads), most = 9 - count; count < most; ++count) {
    Steps& steps = scenario.threads[random.below(scenario.threads.size())];
    if (steps.back().args[0] >= 1 << 16 || random.percent(30)) steps.push_back({{0}, 0});
    steps.back().args[0] = steps.back().args[0] << 8 | instruction();
  }
  scenario.closing = {{{3 << 3 | (3 << 3 | 1) << 8}, 0}};  // Loads both cells.
  return scenario;
}

void compare_scripts(bool stale_reads) {
  const auto work = [&](Runner& runner) {
    const char* const scale = std::getenv("LINPOINT_TEST_SCALE");
    Random random(stale_reads ? 1 : 2);
    std::vector<Trial> trials(scale != nullptr ? 400 * std::stoul(scale) : 400);
    for (Trial& trial : trials) {
      trial.scenario = random_scripts(random);
      trial.rules = {.reuse_memory = random.percent(50), .stale_reads = stale_reads};
    }
    return compare(runner, trials, 3000);
  };
  EXPECT_EQ(with_runner_of("reduction/scripted", work), "");
}

TEST(Reduction, KeepsEveryHistoryOfRandomScripts) { compare_scripts(false); }
TEST(Reduction, KeepsEveryHistoryOfRandomScriptsUnderTheMemoryModel) { compare_scripts(true); }

TEST(Reduction, KeepsEveryHistoryOfLocksWaitsAndRings) {
  const auto work = [](Runner& runner) {
    std::vector<Trial> trials;
    Enumeration all(runner.subject(), {2, 1}, false);
    for (Scenario scenario; all.next(scenario);) {
      for (const bool stale_reads : {false, true})
        trials.push_back({scenario, {}, {.stale_reads = stale_reads}});
    }
    return compare(runner, trials, 20'000);
  };
  for (const char* name :
       {"primitive/mutex", "primitive/timed-mutex", "primitive/shared-mutex", "primitive/spin",
        "primitive/condition", "faithful/assembly-cas", "unlucky/assembly", "unlucky/weak-cas",
        "ordered/release", "ordered/fences", "weak/no-acquire"})
    EXPECT_EQ(with_runner_of(name, work), "") << name;
}

TEST(Reduction, RunsAHundredthOfTheSchedulesOfTheMichaelScottQueue) {
  const auto work = [](Runner& runner) {
    const Step enqueue{{1}, 0};
    const Step dequeue{{}, 1};
    Trial trial{
        {.prefill = {}, .threads = {{dequeue, enqueue}, {dequeue, dequeue}}, .closing = {}}};
    close(runner.subject(), trial.scenario);
    const Searched reduced = search_all(runner, trial, true, 20'000);
    const Searched full = search_all(runner, trial, false, 100 * reduced.schedules);
    const bool holds = reduced.complete && full.schedules == 100 * reduced.schedules &&
                       std::ranges::includes(reduced.histories, full.histories);
    return holds ? "" : fmt::format("{} against {}", reduced.schedules, full.schedules);
  };
  EXPECT_EQ(with_runner_of("reduction/michael-scott", work), "");
}

// ---- Scenarios ----

std::vector<Scenario> scenarios_of(const Definition& subject, ScenarioSize size,
                                   bool orders_by_value = false) {
  std::vector<Scenario> scenarios;
  Enumeration all(subject, size, orders_by_value);
  for (Scenario scenario; all.next(scenario);) {
    EXPECT_EQ(std::ranges::count(scenarios, scenario), 0);
    scenarios.push_back(scenario);
  }
  return scenarios;
}

TEST(Enumeration, GivesOneOfEachSymmetricFamily) {
  const Definition& queue = *find_subjects("reduction/michael-scott")[0];
  // A thread has 2 sequences of one call and 6 of up to two. A prefill has 0 to N enqueues.
  EXPECT_EQ(scenarios_of(queue, {2, 1}).size(), 3 * 2);
  EXPECT_EQ(scenarios_of(queue, {2, 2}).size(), 21 * 3 - 3 * 2);
  EXPECT_EQ(scenarios_of(queue, {3, 1}).size(), 4 * 2);
  EXPECT_EQ(scenarios_of(queue, {2, 1}, true).size(), (2 + 1 + 1) + (6 + 2 + 1));
}

TEST(Enumeration, RespectsSidesCapacityAndLockPairs) {
  Definition queue = *find_subjects("reduction/michael-scott")[0];
  queue.most_producers = 1;
  queue.params = make_object({{"capacity", 2}});
  std::vector<Scenario> scenarios = scenarios_of(queue, {3, 2});
  EXPECT_EQ(scenarios.size(), 3 * 3 - 2);
  for (Scenario& scenario : scenarios) {
    EXPECT_LE(added_values(queue, scenario).size(), 2);
    for (std::size_t thread = 0; thread < 3; ++thread) {
      for (const Step& step : scenario.threads[thread])
        EXPECT_EQ(queue.methods[step.method].consumer, thread != 0);
    }
  }
  queue.most_consumers = 1;
  EXPECT_EQ(growing_sizes(queue, 2, {4, 2}), (std::vector<ScenarioSize>{{2, 1}, {2, 2}}));

  const Definition& lock = *find_subjects("weak/lock")[0];
  EXPECT_EQ(growing_sizes(lock, 2, {2, 3}), (std::vector<ScenarioSize>{{2, 2}, {2, 4}}));
  EXPECT_EQ(scenarios_of(lock, {2, 4}).size(), 2);
}

// ---- The prover ----

/// Its coverage, or "fails" for a failure that repeats.
std::string proved(const std::string& name, const RunOptions& options, int most_runs = 100'000) {
  return with_runner_of(name, [&](Runner& runner) -> std::string {
    Prover prover(runner, options, {.stale_reads = true, .races = RacePolicy::automatic}, nullptr);
    // Stopping now and then must lose nothing.
    for (int runs = 0; runs < most_runs; runs += 50) {
      int left = 50;
      if (const auto found = prover.next([&] { return left-- > 0; }))
        return runner.repeat(found->trial).like(found->result) ? "fails" : "does not repeat";
    }
    return prover.coverage();
  });
}

TEST(Prover, SaysWhichSizesItCompletedAndWithinWhichBounds) {
  EXPECT_EQ(proved("primitive/mutex", {.threads = 2, .ops = 2}),
            "all scenarios of 2 threads × 2 calls");
  EXPECT_EQ(proved("primitive/mutex", {.ops = 1}, 2000),
            "all scenarios of 2 threads × 1 call and 3 threads × 1 call");
  EXPECT_THAT(proved("primitive/mutex", {.threads = 2, .ops = 1, .bound_preemptions = true}),
              HasSubstr("1 call, with up to 2 preemptions"));
  EXPECT_THAT(proved("primitive/condition", {.threads = 2, .ops = 1}), HasSubstr("spurious"));
  EXPECT_THAT(proved("primitive/spin", {.threads = 2, .ops = 1}), HasSubstr("spins"));
  EXPECT_THAT(proved("program/ok-message", {}), HasSubstr("all executions of the program"));
  EXPECT_THAT(proved("program/ok-message", {}), Not(HasSubstr("not all")));
}

TEST(Prover, ClaimsNothingThatItHasNotFinished) {
  EXPECT_EQ(proved("reduction/michael-scott", {}, 50), "no size of scenario completed");
  EXPECT_THAT(proved("slow", {.threads = 2, .ops = 1}, 50), Not(HasSubstr("all scenarios")));
}

TEST(Prover, FindsEveryKindOfFailure) {
  for (const char* name :
       {"unlucky/spurious-wake", "unlucky/early-timeout", "unlucky/weak-cas", "unlucky/assembly",
        "unlucky/stack", "unlucky/thread-local", "program/assertion", "program/deadlock",
        "program/use-after-free", "program/data-race", "program/weak"})
    EXPECT_EQ(proved(name, {}), "fails") << name;
  for (const Definition* subject : find_subjects("weak/*"))
    EXPECT_EQ(proved(subject->name, {}), "fails") << subject->name;
}

}  // namespace
}  // namespace linpoint::testing
