// Failures come out small, and their traces show the step that matters.
#include <gmock/gmock.h>

#include "harness/explore/shrink.hpp"
#include "harness/scenario/notation.hpp"
#include "harness/strategies/landmarks.hpp"
#include "harness/strategies/strategy.hpp"
#include "harness/tests/explored.hpp"
#include "harness/tests/guarded.hpp"
#include "harness/tests/with_runner.hpp"
#include "harness/trace/tracer.hpp"

namespace linpoint::testing {
namespace {

using namespace detail;
using ::testing::ContainsRegex;
using ::testing::HasSubstr;
using ::testing::Not;

Result explored_on(const std::string& name, const std::string& scenario) {
  RunOptions options = schedules(1'000'000);
  options.scenario = scenario;
  return explored("story/" + name, options);
}

TEST(Story, AbaIsNamedThoughTheValueWasReadInHalvesAndIsComparedAfterTheCas) {
  const Result result = explored_on("halves", "push(1) push(2); pop() | pop() pop() push(3)");
  EXPECT_EQ(result.cause, "aba") << result;
}

TEST(Story, AStepAtAThreadsExitIsShown) {
  EXPECT_THAT(explored_on("thread-exit", "increment() | increment()").text,
              ContainsRegex("outside any operation\n[^#]*store shared_count = 1"));
}

TEST(Story, ALongTraceLeavesOutUnnamedMemoryAndSaysSo) {
  const std::string text = explored_on("noisy", "increment() | increment()").text;
  EXPECT_THAT(text, HasSubstr("plain accesses to unnamed memory are left out"));
  EXPECT_THAT(text, HasSubstr("store count = 1"));
  EXPECT_THAT(text, Not(HasSubstr("heap#1+40")));
}

TEST(Story, AnUpdateThatIsMeantAsAFenceIsPointedOut) {
  const std::string text = explored("story/false-fence", schedules(100'000)).text;
  EXPECT_THAT(text, ContainsRegex("update unshared[^\n]*<- no fence"));
  EXPECT_THAT(text, HasSubstr("std::atomic_thread_fence"));
}

TEST(Story, AFixThatLeavesAnotherFailureSaysSo) {
  // Either failure may be found first, and only one has a fix.
  Result result;
  RunOptions options = schedules(100'000);
  options.strategy = "random";
  for (; result.fix.empty(); ++*options.seed) {
    ASSERT_LT(*options.seed, 50U);
    result = explored("story/two-messages", options);
  }
  EXPECT_THAT(result.text, ContainsRegex("no[ \n]+order[ \n]+mends"));
  EXPECT_THAT(result.text, Not(HasSubstr("more schedules")));
}

TEST(Shrink, DropsTheCallsBeforeAFailureThatNoSearchWouldFindAgain) {
  constexpr std::uint32_t kIdleCalls = 40;
  const auto shrunk = [](Runner& runner) -> std::string {
    PlacedSchedule lockstep;
    for (std::uint32_t step = 1; step <= kLockstepSteps; ++step) {
      lockstep.push_back({Choice::of({1, 1}), {2 * kIdleCalls + 1, step}});
      lockstep.push_back({Choice::of({0, 1}), {1, step}});
    }
    PlacedReplay replay(lockstep);
    const std::string calls = "increment() | read()*" + std::to_string(kIdleCalls) + " increment()";
    Counterexample found{{parse_scenario(runner.subject(), calls)}, {}};
    found.result = runner.run_once(found.trial, replay, {.observers = {&replay}});
    if (!found.result.failed()) return "no failure";
    return scenario_notation(runner.subject(), shrink(runner, found).trial.scenario);
  };
  EXPECT_EQ(with_runner_of("story/lockstep", shrunk), "increment() | increment()");
}

TEST(Landmarks, RepeatTheRunThatTheyWereTakenFrom) {
  const auto differences = [](Runner& runner) {
    int different = 0;
    for (std::uint64_t seed = 0; seed < 300; ++seed) {
      Random random(seed);
      Trial trial{{}, {}, {.stale_reads = true}};
      generate(runner.subject(), {runner.subject().allowed_threads(3), 3}, random, trial.scenario);
      const auto fingerprint = [&](LandmarkStrategy& strategy) {
        Tracer tracer;
        runner.run_once(trial, strategy, {.observers = {&strategy, &tracer}});
        return tracer.fingerprint(runner.state().memory.heap());
      };
      const auto walk = make_random({seed, 0});
      walk->begin();
      Placer placer(*walk);
      const std::uint64_t first = fingerprint(placer);
      PlacedReplay replay(placer.placed());
      different += fingerprint(replay) != first ? 1 : 0;
    }
    return std::to_string(different);
  };
  for (const char* name : {"story/halves", "primitive/condition", "weak/lock", "unlucky/weak-cas"})
    EXPECT_EQ(with_runner_of(name, differences), "0") << name;
}

TEST(Landmarks, MoveUpWhenCallsAreTakenOut) {
  const Choice answer{ChoiceKind::weak_cas, 1, 0, 0, 1};
  const PlacedSchedule cut = without_calls({{Choice::of({1, 1}), {1, 4}},
                                            {Choice::of({0, 1}), {5, 2}},
                                            {answer, {3, 1}},
                                            {Choice::of({1, 1}), {5, 2}},
                                            {answer, {7, 3}}},
                                           1, 1, 2);
  std::vector<Landmark> places;
  for (const PlacedChoice& placed : cut) places.push_back(placed.at);
  EXPECT_EQ(places, (std::vector<Landmark>{{1, 4}, {5, 2}, {2, 0}, {3, 3}}));
}

}  // namespace
}  // namespace linpoint::testing
