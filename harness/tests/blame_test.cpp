// A failure is blamed on its simplest cause, and the user may set known ones aside.
#include <gmock/gmock.h>

#include <regex>

#include "checker/base/random.hpp"
#include "harness/explore/suppressions.hpp"
#include "harness/tests/explored.hpp"

namespace linpoint::testing {
namespace {

using namespace detail;
using ::testing::HasSubstr;

RunOptions under(const char* memory, std::uint64_t count = 1'000'000) {
  RunOptions options = schedules(count);
  options.memory = memory;
  return options;
}

TEST(Blame, AbaBesideAcquireAndReleaseIsNeverWeakMemory) {
  RunOptions options = under("c++");
  for (options.seed = 1; options.seed <= 20U; ++*options.seed) {
    const Result result = explored("blame/aba", options);
    EXPECT_EQ(result.needs, "sc") << result;
    EXPECT_NE(result.cause, "weak-memory") << result;
  }
}

TEST(Blame, AWeakFailureDoesNotHideAnInterleavingBug) {
  RunOptions options = under("c++");
  for (options.seed = 1; options.seed <= 5U; ++*options.seed) {
    const Result result = explored("blame/both", options);
    EXPECT_EQ(result.needs, "sc") << result;
    EXPECT_THAT(result.text, HasSubstr("on any processor"));
  }
}

TEST(Blame, AFailureSaysWhetherX86CanShowIt) {
  for (const char* memory : {"c++", "x86"}) {
    const Result result = explored("blame/buffering", under(memory, 30'000));
    EXPECT_EQ(result.needs, "x86") << result;
    EXPECT_THAT(result.text, HasSubstr("on x86 too"));
  }
  const Result result = explored("blame/message", under("c++", 30'000));
  EXPECT_EQ(result.needs, "c++") << result;
  EXPECT_THAT(result.text, HasSubstr("not found under x86's model"));
  EXPECT_TRUE(explored("blame/message", under("x86", 10'000)));
}

TEST(Blame, ADeclaredModelHoldsUnlessItIsOverridden) {
  RunOptions options = under("c++", 30'000);
  EXPECT_THAT(explored("blame/message-on-x86", options).text, HasSubstr("no failure"));
  options.force_memory = true;
  EXPECT_EQ(explored("blame/message-on-x86", options).needs, "c++");
}

TEST(Suppressions, ASubjectsRaceIsCountedAndPassedOver) {
  RunOptions options = schedules(5000);
  options.suppressions = {"race:weak_subjects.cpp"};
  const Result result = explored("weak/two-writes", options);
  EXPECT_TRUE(result) << result;
  EXPECT_THAT(result.text, HasSubstr("suppressed"));
  options.suppressions = {"race"};
  EXPECT_EQ(explored("weak/two-writes", options).verdict, Verdict::error);
}

TEST(Suppressions, PatternsMatchAsRegularExpressionsWould) {
  Random random(1);
  const auto word = [&](std::string_view letters, int longest) {
    std::string text;
    for (int left = random.between(1, longest); left > 0; --left)
      text += letters[static_cast<std::size_t>(
          random.between(0, static_cast<int>(letters.size()) - 1))];
    return text;
  };
  for (int round = 0; round < 5000; ++round) {
    std::string pattern = random.percent(30) ? "^" : "";
    pattern += word("ab*", 5);
    if (random.percent(30)) pattern += '$';
    const std::string text = word("ab", 7);
    const std::regex slow(std::regex_replace(pattern, std::regex("\\*"), ".*"));
    ASSERT_EQ(pattern_matches(pattern, text), std::regex_search(text, slow))
        << pattern << " in " << text;
  }
}

}  // namespace
}  // namespace linpoint::testing
