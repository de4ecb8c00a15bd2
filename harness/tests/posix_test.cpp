// Explore allows what POSIX and C++ allow, and nothing else. Subjects under "faithful/" are
// correct. Those under "unlucky/" go wrong only in a run that the standards allow but that is rare.
#include <gmock/gmock.h>

#include "checker/tests/scratch.hpp"
#include "harness/tests/explored.hpp"

namespace linpoint::testing {
namespace {

using namespace detail;
using ::testing::HasSubstr;

TEST(Posix, CorrectUsesPass) {
  for (const Definition* subject : find_subjects("faithful/*")) {
    RunOptions options = schedules(3000);
    for (const int threads : {0, 3}) {
      options.threads = threads;
      const Result result = explored(subject->name, options);
      EXPECT_TRUE(result) << result;
    }
  }
}

TEST(Posix, RareButLegalRunsAreFoundAndReplayed) {
  const detail::testing::Scratch scratch;
  RunOptions options = schedules(2'000'000);
  options.save = scratch.path();
  for (const Definition* subject : find_subjects("unlucky/*")) {
#ifdef __clang__
    if (subject->name == "unlucky/weak-cas") continue;  // Clang does not say which CAS is weak.
#endif
    const Result found = explored(subject->name, options);
    ASSERT_EQ(found.verdict, Verdict::violation) << found;
    const Result again = linpoint::replay(found.saved, options);
    EXPECT_EQ(again.kind, found.kind) << again;
    EXPECT_THAT(again.text, ::testing::Not(HasSubstr("no longer fits")));
  }
}

TEST(Posix, TheTraceMarksTheRareStep) {
  const RunOptions options = schedules(2'000'000);
  EXPECT_THAT(explored("unlucky/spurious-wake", options).text, HasSubstr("<- a spurious wake-up"));
  EXPECT_THAT(explored("unlucky/early-timeout", options).text, HasSubstr("<- times out"));
}

TEST(Posix, CallsThatAreNotModelledAreUnknownByNameAndLine) {
  const Result forks = explored("refused/fork", schedules(100));
  EXPECT_EQ(forks.verdict, Verdict::unknown);
  EXPECT_THAT(forks.text, HasSubstr("calls fork near posix_subjects.cpp:"));
  EXPECT_THAT(explored("refused/futex", schedules(100)).text, HasSubstr("futex with operation 6"));
}

TEST(Posix, OneUnseenOperationMakesTheRunUnknown) {
  const Result result = explored("half-opaque", schedules(500));
  EXPECT_EQ(result.verdict, Verdict::unknown);
  EXPECT_THAT(result.text, HasSubstr("was seen in increment,"));
}

}  // namespace
}  // namespace linpoint::testing
