// Explore reaches deep bugs by default, respects undeclared limits, and takes scenarios and jobs.
#include <gmock/gmock.h>

#include "checker/base/text.hpp"
#include "checker/base/values.hpp"
#include "cli/tests/program.hpp"

namespace linpoint::detail::testing {
namespace {

using ::testing::HasSubstr;

const std::string kExploreDeep =
    shell_quoted(LINPOINT_DEEP_SUBJECTS) + " explore --seed 1 --time 10m ";

TEST(Depth, EachDeepBugIsFoundAndReplayed) {
  const Scratch folder;
  const std::vector<Value> found = run(folder, kExploreDeep + "--json 'deep/buggy-*'").json();
  ASSERT_EQ(found.size(), 5U);
  for (const Value line : found) {
    ASSERT_EQ(line["verdict"], "violation") << line.dump();
    const Value again = run(folder, shell_quoted(LINPOINT_DEEP_SUBJECTS) + " replay --json " +
                                        string_of(line["saved"]))
                            .json()
                            .at(0);
    EXPECT_EQ(again["coverage"], "the saved schedule") << again.dump();
    EXPECT_EQ(again["kind"], line["kind"]);
  }
}

TEST(Depth, TheirCorrectTwinsPassWithNoWarning) {
  const Outcome outcome = run(kExploreDeep + "--schedules 30000 'deep/correct-*'");
  EXPECT_EQ(outcome.exit_code, 0) << outcome.out;
  EXPECT_THAT(outcome.out, ::testing::Not(HasSubstr("Warning")));
}

TEST(Depth, ALongPrefixIsFoldedToALine) {
  EXPECT_THAT(run(kExploreDeep + "deep/buggy-growth").out,
              ::testing::ContainsRegex("\n    First: (299|300) adds\n"));
}

TEST(Depth, AnUndeclaredLimitOnlyWarns) {
  const std::vector<Value> lines =
      run(kExploreDeep + "--schedules 60000 --json 'limited/*'").json();
  ASSERT_EQ(lines.size(), 3U);
  for (const Value line : lines) {
    EXPECT_EQ(line["verdict"], "linearizable") << line.dump();
    EXPECT_THAT(line["warnings"].dump(), HasSubstr("scenarios stayed below that")) << line.dump();
    EXPECT_THAT(line["warnings"].dump(),
                ::testing::ContainsRegex("the structure (leaves|gives a wrong|crashes .it)"));
  }
  EXPECT_THAT(lines[0]["warnings"].dump(), HasSubstr("leaves its allocation"));
}

TEST(Depth, ADeclaredCapacityMustHold) {
  EXPECT_EQ(run(kExploreDeep + "promised/capacity").exit_code, 1);
}

TEST(Depth, AContainerThatCopesWithMoreHasABugAndNoLimit) {
  EXPECT_EQ(run(kExploreDeep + "--json promised/refusal").json().at(0)["kind"], "lost");
}

TEST(Tuning, AnUnknownNameIsRefused) {
  const Outcome outcome =
      run("LINPOINT_TUNING=share_of_pct=1,speed=9 linpoint explore stack/mutex");
  EXPECT_EQ(outcome.exit_code, 2);
  EXPECT_THAT(outcome.err, HasSubstr("'speed=9' is not a known name"));
}

TEST(GivenScenario, IsTheOnlyOneAndIsPrintedInTheSameForm) {
  const std::string explore =
      "linpoint explore --json --seed 1 --time 10m --schedules 20000 buggy/stack-aba ";
  EXPECT_EQ(run(explore + "--scenario 'push(1..9); push(10) | push(11)*1'").exit_code, 0);
  const Value found = run(explore).json().at(0);
  const Value again =
      run(explore + "--scenario " + shell_quoted(string_of(found["scenario"]))).json().at(0);
  EXPECT_EQ(again["verdict"], "violation");
  EXPECT_THAT(string_of(again["coverage"]), HasSubstr("of 1 scenario"));
}

TEST(GivenScenario, AMistakeIsPointedAt) {
  for (const auto& [arguments, message] :
       {std::pair{"stack/mutex --scenario 'push(1) psh(2) | pop()'",
                  "character 9: there is no operation 'psh', only push and pop"},
        {"stack/mutex --scenario 'push() | pop()'", "character 6: expected a number"},
        {"stack/mutex --scenario 'pop(1)'", "pop takes 0 arguments"},
        {"stack/mutex --scenario 'pop(); pop(); pop()'", "character 13: expected a call or '|'"},
        {"stack/mutex --scenario 'push(1..2000000000)'", "more than 100,000 calls"},
        {"queue/spsc-ring --scenario 'dequeue() | enqueue(1)'", "each thread has one side"},
        {"counter/peterson --scenario 'read()'", "cannot have 1 thread"}}) {
    const Outcome outcome = run(std::string("linpoint explore ") + arguments);
    EXPECT_EQ(outcome.exit_code, 2);
    EXPECT_THAT(outcome.err, HasSubstr(message));
  }
}

TEST(Jobs, ShareTheSchedulesAndAFailureStillReplays) {
  const Value pass =
      run("linpoint explore --json --jobs 2 --time 10m --schedules 2000 stack/mutex").json().at(0);
  EXPECT_EQ(pass["schedules"], 2000) << pass.dump();
  EXPECT_THAT(string_of(pass["coverage"]), HasSubstr("in 2 jobs"));
  const Scratch folder;
  ASSERT_EQ(run(folder, "linpoint explore --jobs 3 --seed 1 --time 10m buggy/queue-aba").exit_code,
            1);
  EXPECT_EQ(run(folder, "linpoint replay --json linpoint-failures").json().at(0)["coverage"],
            "the saved schedule");
}

}  // namespace
}  // namespace linpoint::detail::testing
