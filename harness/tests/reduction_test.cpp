#include "harness/proof/reduction.hpp"
#include "checker/tests/expected.hpp"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <map>
#include <set>

#include "harness/explore/prover.hpp"
#include "harness/scenario/notation.hpp"
#include "harness/tests/explored.hpp"
#include "harness/tests/with_runner.hpp"

namespace linpoint::testing {
namespace {

using namespace detail;
using ::testing::HasSubstr;
using ::testing::Not;

/// For each call that has returned, its result, and a bit for each that returned before it began.
using Outcome = std::vector<std::int64_t>;
using Precedence = std::vector<std::uint64_t>;

struct Searched {
  std::map<Outcome, std::set<Precedence>> histories;
  std::uint64_t schedules = 0;
  std::uint64_t finished = 0;  // The others were abandoned.
  bool complete = false;
};

void note_history(const Journal& journal, Searched& searched) {
  Outcome outcome;
  Precedence precedence;
  for (const Record& call : journal.records()) {
    if (call.response == Record::kUnset) continue;
    outcome.push_back(call.kind == Record::Kind::null ? -1 : call.result);
    precedence.emplace_back();
    for (const Record& other : journal.records())
      precedence.back() =
          precedence.back() << 1 |
          (other.response != Record::kUnset && other.response < call.invoke ? 1 : 0);
  }
  searched.histories[outcome].insert(precedence);
}

/// Without real time in the search, the histories are the strictest that each execution allows.
Searched search_all(Runner& runner, Trial trial, Reduction::Options options,
                    std::uint64_t most_schedules) {
  trial.rules = Reduction::adapted(trial.rules);
  runner.load(trial.scenario);
  const auto loops = std::make_unique<Loops>(runner.state());
  for (;;) {
    const std::size_t version = loops->version();
    Reduction search(runner.state(), trial.rules, *loops, options);
    const auto first = static_cast<int>(trial.scenario.prefill.size());
    CallWatcher calls(runner.state(), search, first, static_cast<int>(count_calls(trial.scenario)));
    Instruments instruments{.observers = search.observers(),
                            .ignores_real_time = !options.with_real_time};
    instruments.observers.push_back(&calls);
    Searched searched;
    std::vector<CallBounds> bounds;
    const auto note_order = [&](const CallOrder& order) {
      for (std::size_t i = 0; i < bounds.size(); ++i) {
        Record& record =
            runner.journal().records()[static_cast<std::size_t>(calls.calls()[i].record)];
        record.invoke = 2 * first + order.invoke[i];
        record.response = bounds[i].returns ? 2 * first + order.response[i] : Record::kUnset;
      }
      note_history(runner.journal(), searched);
      return false;
    };
    for (; searched.schedules < most_schedules && loops->version() == version;
         ++searched.schedules) {
      if (!search.begin()) {
        searched.complete = search.exact();
        break;
      }
      calls.begin_run();
      runner.run_next(trial, search, instruments);
      if (runner.state().scheduler.stop_reason() == StopReason::abandoned) continue;
      ++searched.finished;
      if (options.with_real_time) {
        note_history(runner.journal(), searched);
      } else {
        calls.bounds_of_execution(bounds);
        any_strictest_order(bounds, note_order);
      }
    }
    if (loops->version() == version) return searched;
  }
}

/// How many histories of `some` are stricter than, or unlike, all of `others`.
int beyond(const Searched& some, const Searched& others) {
  int count = 0;
  for (const auto& [outcome, orders] : some.histories) {
    const auto theirs = others.histories.find(outcome);
    for (const Precedence& order : orders) {
      const auto covers = [&](const Precedence& other) {
        return std::ranges::equal(order, other, [](auto a, auto b) { return (a & ~b) == 0; });
      };
      count +=
          theirs == others.histories.end() || std::ranges::none_of(theirs->second, covers) ? 1 : 0;
    }
  }
  return count;
}

/// Says how the reduced searches differ from the full one. Scenarios that are too large for that
/// are passed over. With stale reads, the search without real time may allow more than there is.
std::string compare(Runner& runner, const std::vector<Trial>& trials, std::uint64_t most) {
  std::string differences;
  std::size_t compared = 0;
  std::size_t too_wide = 0;
  for (std::size_t i = 0; i < trials.size(); ++i) {
    const Searched full = search_all(runner, trials[i], {1, 2, true, false}, most);
    if (!full.complete) continue;
    ++compared;
    for (const bool with_real_time : {false, true}) {
      const Searched reduced = search_all(runner, trials[i], {1, 2, with_real_time}, most);
      const int missed = beyond(full, reduced);
      const int added = beyond(reduced, full);
      too_wide += added != 0 ? 1 : 0;
      if (!reduced.complete || missed != 0 ||
          (added != 0 && (with_real_time || !trials[i].rules.stale_reads))) {
        differences += fmt::format("trial {} ({}), real time {}: {} histories missed, {} added\n",
                                   i, scenario_notation(runner.subject(), trials[i].scenario),
                                   with_real_time, missed, added);
      }
    }
  }
  if (5 * too_wide > compared)
    differences += fmt::format("{} of {} allow too much", too_wide, compared);
  return 2 * compared < trials.size() ? "too few were compared" : differences;
}

/// Up to seven instructions of "reduction/scripted", shared out among two or three threads.
Scenario random_scripts(Random& random) {
  Scenario scenario;
  scenario.threads.resize(random.percent(60) ? 2 : 3);
  const bool only_loads_and_stores = random.percent(40);
  const auto instruction = [&] {
    const int kind = !only_loads_and_stores ? random.between(1, 20)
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

void compare_scripts(Consistency model) {
  const auto work = [&](Runner& runner) {
    const char* const scale = std::getenv("LINPOINT_TEST_SCALE");
    Random random(static_cast<std::uint64_t>(model));
    std::vector<Trial> trials(scale != nullptr ? 250 * std::stoul(scale) : 250);
    for (Trial& trial : trials) {
      trial.scenario = random_scripts(random);
      trial.rules = Rules{.reuse_memory = random.percent(50)}.under(model);
    }
    return compare(runner, trials, 3000);
  };
  EXPECT_EQ(with_runner_of("reduction/scripted", work), "");
}

TEST(Reduction, KeepsEveryHistoryOfRandomScripts) { compare_scripts(Consistency::sc); }
TEST(Reduction, KeepsEveryHistoryOfRandomScriptsOnX86) { compare_scripts(Consistency::x86); }
TEST(Reduction, KeepsEveryHistoryOfRandomScriptsUnderTheMemoryModel) {
  compare_scripts(Consistency::cxx);
}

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

/// How many runs of a scenario were finished, of how many.
std::string executions_of(const std::string& name, const std::string& scenario, Consistency model) {
  return with_runner_of(name, [&](Runner& runner) {
    const Trial trial{parse_scenario(runner.subject(), scenario), {}, Rules().under(model)};
    const Searched searched = search_all(runner, trial, {1, 2}, 100'000);
    return fmt::format("{} of {}", searched.finished, searched.complete ? searched.schedules : 0);
  });
}

TEST(Reduction, RunsEachExecutionOnce) {
  // Scripts of one instruction: 32 stores to a cell, 8 loads it, 56 adds to it, and 88 locks first.
  const auto count = [](const std::string& scenario) {
    return executions_of("reduction/scripted", scenario, Consistency::cxx);
  };
  EXPECT_EQ(count("fetch_add(8) | fetch_add(8) | fetch_add(8)"), "1 of 1");
  EXPECT_EQ(count("fetch_add(32) | fetch_add(8) | fetch_add(8) | fetch_add(8)"), "8 of 8");
  EXPECT_EQ(count("fetch_add(32) | fetch_add(32) | fetch_add(8)"), "6 of 6");
  EXPECT_EQ(count("fetch_add(56) | fetch_add(56) | fetch_add(56) | fetch_add(56)"), "24 of 24");
  EXPECT_EQ(count("fetch_add(88) | fetch_add(88) | fetch_add(88) | fetch_add(88)"), "24 of 24");
  // Calls on different cells, in any order in real time.
  EXPECT_EQ(count("fetch_add(32) fetch_add(32) | fetch_add(33) fetch_add(33)"), "1 of 1");
}

TEST(Reduction, LeavesOutTheRoundsOfACasLoopThatChangeNothing) {
  // GenMC 0.11 finds 42 and 38 executions of the first two, and 4,662 and 2,292 of the others.
  const auto queue = [](const std::string& scenario) {
    return executions_of("loop/queue", scenario, Consistency::cxx);
  };
  const auto stack = [](const std::string& scenario) {
    return executions_of("loop/stack", scenario, Consistency::cxx);
  };
  // How many runs are abandoned depends on what the compiler keeps in registers.
  const auto expect = [](const std::string& found, const std::string& finished,
                         const std::string& all) {
    EXPECT_THAT(found, ::testing::StartsWith(finished + " of "));
    if (!detail::testing::kHasExpectedSteps) return;
    EXPECT_EQ(found, finished + " of " + all);
  };
  expect(queue("enqueue(1) | enqueue(2) | dequeue() | dequeue()"), "42", "104");
  expect(stack("push(1) | push(2) | pop() | pop()"), "38", "94");
  expect(queue("enqueue(1) | enqueue(2) | enqueue(3) | dequeue() | dequeue() | dequeue()"), "4662",
         "17282");
  expect(stack("push(1) | push(2) | push(3) | pop() | pop() | pop()"), "2292", "18111");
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
std::string proved(const std::string& name, RunOptions options, int most_runs = 100'000) {
  options.strategy = "exhaustive";
  return with_runner_of(name, [&](Runner& runner) -> std::string {
    Prover prover(runner, options, {.stale_reads = true, .races = RacePolicy::automatic}, nullptr);
    // Stopping now and then must lose nothing.
    for (int runs = 0; runs < most_runs; runs += 10) {
      int left = 10;
      if (const auto found = prover.next([&] { return left-- > 0; }))
        return runner.repeat(found->trial).like(found->result) ? "fails" : "does not repeat";
    }
    return prover.proof().text();
  });
}

TEST(Prover, SaysWhichSizesItCompletedAndWithinWhichBounds) {
  EXPECT_EQ(proved("primitive/mutex", {.threads = 2, .ops = 2}),
            "all scenarios of 2 threads × 2 calls");
  EXPECT_EQ(proved("primitive/mutex", {.ops = 1}, 2000),
            "all scenarios of 2 threads × 1 call, 3 threads × 1 call and 4 threads × 1 call");
  EXPECT_THAT(proved("primitive/mutex", {.threads = 2, .ops = 1, .bound_preemptions = true}),
              HasSubstr("1 call, with up to 2 preemptions"));
  EXPECT_THAT(proved("primitive/condition", {.threads = 2, .ops = 1}), HasSubstr("spurious"));
  EXPECT_EQ(proved("primitive/spin", {.threads = 2, .ops = 1}),
            "all scenarios of 2 threads × 1 call");
  EXPECT_THAT(proved("program/ok-message", {}), HasSubstr("all executions of the program"));
  EXPECT_THAT(proved("program/ok-message", {}), Not(HasSubstr("not all")));
}

TEST(Prover, TakesALoopForAWaitOnlyIfARoundChangesNothing) {
  const RunOptions options{.threads = 2, .ops = 1};
  for (const char* name : {"loop/exchange", "loop/load-and-cas"})
    EXPECT_EQ(proved(name, options), "all scenarios of 2 threads × 1 call") << name;
  EXPECT_THAT(proved("loop/counts", options), HasSubstr("1 call, with spins cut after"));
  for (const Definition* subject : find_subjects("loop/bug-*"))
    EXPECT_EQ(proved(subject->name, options), "fails") << subject->name;
}

TEST(Prover, ClaimsNothingThatItHasNotFinished) {
  EXPECT_EQ(proved("reduction/michael-scott", {}, 10), "no size of scenario completed");
  EXPECT_THAT(proved("slow", {.threads = 2, .ops = 1}, 50), Not(HasSubstr("all scenarios")));
}

TEST(Prover, FindsEveryKindOfFailure) {
  for (const char* name :
       {"unlucky/spurious-wake", "unlucky/early-timeout", "unlucky/assembly", "unlucky/stack",
        "unlucky/thread-local", "program/assertion", "program/deadlock", "program/use-after-free",
        "program/data-race", "program/weak"})
    EXPECT_EQ(proved(name, {}), "fails") << name;
#ifndef __clang__  // It does not say which CAS is weak.
  EXPECT_EQ(proved("unlucky/weak-cas", {}), "fails");
#endif
  for (const Definition* subject : find_subjects("weak/*"))
    EXPECT_EQ(proved(subject->name, {}), "fails") << subject->name;
}

}  // namespace
}  // namespace linpoint::testing
