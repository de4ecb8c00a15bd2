// The memory model, races and whole programs, as a user meets them.
#include <gmock/gmock.h>

#include <atomic>

#include "checker/tests/expected.hpp"
#include "harness/explore/unseen_writes.hpp"
#include "harness/strategies/strategy.hpp"
#include "harness/stress/stress.hpp"
#include "harness/tests/explored.hpp"
#include "harness/tests/guarded.hpp"
#include "harness/tests/with_runner.hpp"
#include "harness/trace/order_sites.hpp"
#include "harness/trace/places.hpp"

namespace linpoint::testing {

void opaque_fence() { std::atomic_thread_fence(std::memory_order_seq_cst); }

namespace {

using namespace detail;
using ::testing::HasSubstr;
using ::testing::Not;

/// No more than it takes, since a part goes to the stronger models after the find.
constexpr std::uint64_t kToFindOne = 60'000;

RunOptions with(std::string RunOptions::*field, const char* value) {
  RunOptions options = schedules(10'000);
  options.*field = value;
  return options;
}

TEST(WeakMemory, OrderingOfEveryKindRaisesNoAlarm) {
  for (const Definition* subject : find_subjects("ordered/*")) {
    const Result result = explored(subject->name, schedules(10'000));
    EXPECT_TRUE(result) << result;
  }
}

TEST(WeakMemory, APassSaysWhatItHadToAssume) {
  for (const auto& [name, words] : {std::pair{"assembly", "inline assembly,"},
                                    {"prebuilt", "prebuilt code in"},
                                    {"membarrier", "membarrier,"},
                                    {"volatile", "a volatile access,"},
                                    {"moves", "sequentially"},
                                    {"half-seen-lock", "sequentially"},
                                    {"sequence", "a data race between"}}) {
    EXPECT_THAT(explored(std::string("ordered/") + name, schedules(5000)).text, HasSubstr(words));
  }
  EXPECT_THAT(explored("ordered/release", schedules(5000)).text, Not(HasSubstr("Warning")));
  EXPECT_THAT(explored("ordered/assembly", with(&RunOptions::memory, "sc")).text,
              HasSubstr("inline assembly,"));
}

TEST(WeakMemory, BugsAreFoundAndReplayedButNotUnderSequentialConsistency) {
  const detail::testing::Scratch scratch;
  RunOptions options = schedules(kToFindOne);
  options.save = scratch.path();
  for (const Definition* subject : find_subjects("weak/*")) {
    const Result found = explored(subject->name, options);
    ASSERT_EQ(found.verdict, Verdict::violation) << found;
    const Result again = linpoint::replay(found.saved, options);
    EXPECT_EQ(again.kind, found.kind) << again;
    EXPECT_THAT(again.text, HasSubstr("the saved schedule;"));
    RunOptions plain = with(&RunOptions::memory, "sc");
    plain.rounds = 5000;
    EXPECT_TRUE(explored(subject->name, plain)) << subject->name;
  }
}

TEST(WeakMemory, AFailureIsKeptIfTheSearchForItsFixHangs) {
  const detail::testing::Scratch scratch;
  RunOptions options = schedules(kToFindOne);
  options.scenario = "enqueue(1) | dequeue()";  // A fix is also tried on the other operation.
  options.hang_seconds = 1;
  options.save = scratch.path();
  const Result found = explored("two-bugs/weak-and-endless", options);
  for (const Result& result : {found, linpoint::replay(found.saved, options)}) {
    EXPECT_EQ(result.kind, "phantom") << result;
    EXPECT_THAT(result.text, HasSubstr("there is no trace"));
  }
}

TEST(WeakMemory, AFailureThatDoesNotRepeatIsNoPass) {
  RunOptions options = schedules(kToFindOne);
  options.scenario = "enqueue(1) | dequeue()";
  const Result result = explored("once/weak", options);
  EXPECT_EQ(result.verdict, Verdict::unknown) << result;
}

TEST(WeakMemory, TheFixIsNamedOnlyWhereAnOrderMendsIt) {
  for (const auto& [name, order] : {std::pair{"weak/no-release", "release"},
                                    {"weak/no-acquire", "acquire"},
                                    {"weak/pointers", "release"},
                                    {"weak/lock", "acquire"},
                                    {"program/weak", "release"}}) {
    const Result result = explored(name, schedules(kToFindOne));
    EXPECT_EQ(result.cause, "weak-memory");
    ASSERT_EQ(result.fix.size(), 1U) << result;
    EXPECT_EQ(result.fix[0].from + " " + result.fix[0].to, std::string("relaxed ") + order);
  }
  const Result result = explored("weak/two-writes", schedules(kToFindOne));
  EXPECT_EQ(result.kind, "data-race");
  EXPECT_TRUE(result.cause.empty() && result.fix.empty()) << result;
}

TEST(WeakMemory, AStaleReadThatNoOrderMendsIsStillCalledWeakMemory) {
  const Result result = explored("weak/compiler-barriers", schedules(kToFindOne));
  EXPECT_EQ(result.cause, "weak-memory") << result;
  EXPECT_TRUE(result.fix.empty());
  EXPECT_THAT(result.text, HasSubstr(R"(memory("x86"))"));
}

TEST(WeakMemory, TheFixIsMarkedWhereItsLinePassesAValue) {
  EXPECT_THAT(explored("weak/shared-line", schedules(kToFindOne)).text,
              ::testing::ContainsRegex("update pushes[^\n]*<- needs release"));
}

TEST(WeakMemory, TheFixNamesTheUseOfAnAtomicWrapper) {
  const Result result = explored("weak/wrapped", schedules(kToFindOne));
  ASSERT_EQ(result.fix.size(), 1U) << result;
  EXPECT_EQ(code_on({result.fix[0].file, result.fix[0].line}), "full = true;");
}

TEST(WeakMemory, AFixSetsApartWhatOnlyOtherFailuresNeed) {
  RunOptions options = schedules(kToFindOne);
  options.scenario = "enqueue(1) | dequeue()";
  const Result result = explored("weak/two-slots", options);
  EXPECT_EQ(result.fix.size(), 2U) << result;
  EXPECT_THAT(result.text, HasSubstr("Other failures came up then"));
}

TEST(WeakMemory, FailuresAreToldAsExpected) {
  for (const char* name : {"weak/no-acquire", "weak/two-writes", "weak/pointers", "program/weak",
                           "program/deadlock"}) {
    std::string file = name;
    std::ranges::replace(file, '/', '-');
    detail::testing::expect_report(explored(name, schedules(kToFindOne)).text,
                                   "harness/tests/expected/" + file + ".txt");
  }
}

TEST(Races, ThePolicyDecidesWhichFail) {
  EXPECT_EQ(explored("ordered/sequence", with(&RunOptions::races, "strict")).kind, "data-race");
  EXPECT_TRUE(explored("ordered/release", with(&RunOptions::races, "strict")));
  EXPECT_TRUE(explored("weak/two-writes", with(&RunOptions::races, "off")));
  EXPECT_THAT(explored("ordered/sequence", with(&RunOptions::races, "off")).text,
              Not(HasSubstr("Warning")));
  EXPECT_EQ(explored("ordered/release", with(&RunOptions::races, "some")).verdict, Verdict::error);
  EXPECT_EQ(explored("ordered/release", with(&RunOptions::memory, "arm")).verdict, Verdict::error);
}

// Such a write would make a run drop its weak-memory failure.
TEST(WeakMemory, WhatOurOwnHooksWriteIsNoUnseenWrite) {
  const auto first_unseen = [](Runner& runner) -> std::string {
    for (std::uint64_t seed = 0; seed < 30; ++seed) {
      Random random(seed);
      Trial trial{{}, {}, {.stale_reads = true}};
      const Definition& subject = runner.subject();
      generate(subject, subject.is_program ? Shape{1, 1} : Shape{subject.allowed_threads(3), 2},
               random, trial.scenario);
      runner.run_once(trial, *make_random({seed, 0}), {});
      if (const auto pc = find_unseen_write(runner, trial)) return short_place(*pc);
    }
    return "";
  };
  for (const char* pattern : {"program/ok-*", "primitive/*"}) {
    for (const Definition* subject : find_subjects(pattern))
      EXPECT_EQ(with_runner_of(subject->name, first_unseen), "") << subject->name;
  }
}

TEST(Programs, CorrectOnesPass) {
  for (const Definition* subject : find_subjects("program/ok-*")) {
    const Result result = explored(subject->name, schedules(3000));
    EXPECT_TRUE(result) << result;
#ifndef _LIBCPP_VERSION  // Its futures and threads change their state in prebuilt code.
    EXPECT_THAT(result.text, Not(HasSubstr("Warning")));
#endif
    const Result stressed = to_result(detail::stress(*subject, schedules(200)));
    EXPECT_TRUE(stressed) << stressed;
  }
}

TEST(Programs, EachWayToFailIsFoundAndReplayed) {
  const detail::testing::Scratch scratch;
  RunOptions options = schedules(kToFindOne);
  options.save = scratch.path();
  for (const std::string kind : {"assertion", "crash", "deadlock", "use-after-free", "data-race"}) {
    const Result found = explored("program/" + kind, options);
    EXPECT_EQ(found.kind, kind) << found;
    EXPECT_EQ(linpoint::replay(found.saved, options).kind, kind);
  }
}

TEST(Programs, StressReportsAnAssertion) {
  const Result result =
      to_result(detail::stress(*find_subjects("program/always")[0], schedules(10)));
  EXPECT_EQ(result.kind, "assertion");
  EXPECT_THAT(result.text,
              HasSubstr("failed the assertion getpid() == 0 at program_subjects.cpp:"));
}

}  // namespace
}  // namespace linpoint::testing
