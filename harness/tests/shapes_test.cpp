// Calls that wait, batches, owners, maps with results and shared locks, from end to end.
#include <gmock/gmock.h>

#include <future>
#include <semaphore>
#include <set>

#include <linpoint/gtest.hpp>
#include <linpoint/recorder.hpp>

#include "checker/tests/expected.hpp"
#include "harness/scenario/notation.hpp"
#include "harness/stress/stress.hpp"
#include "harness/tests/explored.hpp"

namespace linpoint::testing {
namespace {

using namespace detail;
using ::testing::HasSubstr;

const Definition& shape(const std::string& name) { return *find_subjects("shape/" + name)[0]; }

Result stressed(const Definition& subject, const RunOptions& options) {
  return to_result(detail::stress(subject, options));
}

Result in_scenario(const std::string& name, const std::string& scenario) {
  RunOptions options = schedules(5000);
  options.scenario = scenario;
  return explored("shape/" + name, options);
}

TEST(Shapes, CorrectOnesPassExplore) {
  for (const Definition* subject : find_subjects("shape/right-*")) {
    EXPECT_THAT(explored(subject->name, schedules(5000)), IsLinearizable());
    RunOptions all = schedules(20'000);
    all.strategy = "exhaustive";
    all.threads = 2;
    all.ops = 1;
    EXPECT_NE(explored(subject->name, all).verdict, Verdict::violation) << subject->name;
  }
}

TEST(Shapes, CorrectOnesPassStressAndNoRoundHangs) {
  for (const Definition* subject : find_subjects("shape/right-*")) {
    for (const int threads : {0, 1, 5}) {
      RunOptions options = schedules(threads == 0 ? 2000 : 100);
      options.threads = threads;
      EXPECT_THAT(stressed(*subject, options), IsLinearizable()) << threads;
    }
  }
}

TEST(Shapes, WrongOnesFailWithTheirKindAndReplay) {
  const detail::testing::Scratch scratch;
  RunOptions options = schedules(3'000'000);
  options.save = scratch.path();
  const std::map<std::string, std::string> kinds = {{"one-condition", "lost-wakeup"},
                                                    {"early-signal", "lost-wakeup"},
                                                    {"no-signal", "lost-wakeup"},
                                                    {"buffer-drops", "lost-wakeup"},
                                                    {"spinning-slot", "lost-wakeup"},
                                                    {"short-batches", "false-empty"},
                                                    {"not-atomic", ""},
                                                    {"batch-drops", "lost"},
                                                    {"strict-ring", ""},
                                                    {"end", "reordered"},
                                                    {"stepping", "false-empty"},
                                                    {"unchecked", "crash"},
                                                    {"remove", "duplicated"},
                                                    {"reader-release", "data-race"}};
  EXPECT_EQ(find_subjects("shape/wrong-*").size(), kinds.size());
  for (const auto& [name, kind] : kinds) {
    const Result found = explored("shape/wrong-" + name, options);
    ASSERT_EQ(found.verdict, Verdict::violation) << found;
    EXPECT_TRUE(kind.empty() || found.kind == kind) << found;
    const Result again = linpoint::replay(found.saved, options);
    EXPECT_EQ(again.kind, found.kind) << again;
    EXPECT_THAT(again.text, ::testing::Not(HasSubstr("no longer fits")));
  }
}

TEST(Shapes, TheTraceShowsTheSignalThatWentAstray) {
  detail::testing::expect_report(
      in_scenario(
          "wrong-one-condition",
          "blocking_enqueue(1) blocking_enqueue(2) | blocking_dequeue() | blocking_dequeue()")
          .text,
      "harness/tests/expected/lost-wakeup.txt");
  EXPECT_THAT(in_scenario("wrong-early-signal", "blocking_enqueue(1) | blocking_dequeue()").text,
              HasSubstr("<- signals too early"));
  EXPECT_THAT(in_scenario("wrong-no-signal",
                          "blocking_enqueue(1..2) | blocking_dequeue() | blocking_dequeue()")
                  .text,
              HasSubstr("blocking_enqueue(2) did not signal it"));
}

TEST(Shapes, CallsThatAreRightToWaitForEverPass) {
  EXPECT_THAT(in_scenario("right-buffer", "blocking_enqueue(1) | blocking_dequeue()*3"),
              IsLinearizable());
  EXPECT_THAT(in_scenario("right-buffer", "blocking_enqueue(1..4) | blocking_dequeue()"),
              IsLinearizable());
  EXPECT_THAT(in_scenario("right-spinning-slot", "blocking_push(1) | blocking_pop()*2"),
              IsLinearizable());
}

TEST(Shapes, StressCallsASleeperBesideAValueALostWakeup) {
  RunOptions options = schedules(1'000'000);
  options.hang_seconds = 1;
  options.threads = 2;
  options.ops = 2;
  EXPECT_THAT(stressed(shape("wrong-buffer-drops"), options).kind,
              ::testing::AnyOf("lost-wakeup", "reordered"));
  EXPECT_EQ(stressed(shape("wrong-spinning-slot"),
                     {.seconds = 600, .ops = 1, .seed = 1, .save = "", .hang_seconds = 1})
                .verdict,
            Verdict::violation);
}

TEST(Shapes, AFailureSuggestsTheStrongestContractThatPasses) {
  EXPECT_THAT(explored("shape/wrong-strict-ring", schedules(3'000'000)).text,
              HasSubstr("approximate"));
}

TEST(Shapes, OnlyTheOwnerMakesItsCalls) {
  const Definition& subject = shape("right-deque");
  Random random(1);
  Scenario scenario;
  std::set<std::string> by_others;
  for (int i = 0; i < 200; ++i) {
    generate(subject, {random.between(2, 4), 4}, random, scenario);
    EXPECT_EQ(why_not_allowed(subject, scenario), "");
    for (const Steps& steps : std::span(scenario.threads).subspan(1)) {
      for (const Step& step : steps) by_others.insert(subject.methods[step.method].name);
    }
  }
  EXPECT_THAT(by_others, ::testing::ElementsAre("empty", "pop_front"));
}

TEST(Shapes, EveryScenarioCanBeWrittenAndReadBack) {
  Random random(1);
  Scenario scenario;
  for (const Definition* subject : find_subjects("shape/right-*")) {
    for (int i = 0; i < 100; ++i) {
      generate(*subject, {subject->allowed_threads(3), 6}, random, scenario);
      const std::string text = scenario_notation(*subject, scenario);
      EXPECT_EQ(parse_scenario(*subject, text), scenario) << text;
    }
  }
}

TEST(Recorder, TellsAWaitThatIsRightFromALostWakeup) {
  for (const bool stocked : {false, true}) {
    Recorder recorder("queue");
    std::binary_semaphore asleep(0);
    std::binary_semaphore wake(0);
    const auto sleeper = std::async(std::launch::async, [&] {
      recorder.thread().record("blocking_dequeue", {}, [&] {
        asleep.release();
        wake.acquire();
        return 0;
      });
    });
    asleep.acquire();
    if (stocked) recorder.thread().record("enqueue_many", std::vector{29}, [] {});
    const Result result = check(recorder.history_at_standstill());
    wake.release();
    EXPECT_EQ(result.kind, stocked ? "lost-wakeup" : "") << result;
    EXPECT_EQ(static_cast<bool>(result), !stocked);
  }
}

}  // namespace
}  // namespace linpoint::testing
