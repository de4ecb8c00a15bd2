// What the calls of maps, sets and locks mean, and how their failures read.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include "checker/report/text.hpp"
#include "checker/tests/checked.hpp"
#include "checker/tests/expected.hpp"

namespace linpoint::detail::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

constexpr const char* kPrevious = R"({"returns": "Previous"})";

struct ToldFailure {
  std::string file;
  std::string model;
  std::string params;
  std::vector<std::string> lines;
};

TEST(KeysAndLocks, FailuresReadAsExpected) {
  // clang-format off
  const std::vector<ToldFailure> failures = {
      {"map-inserted-twice", "kv", "{}", {"0 insert [3,1] true 0 1", "0 remove [3] true 2 3", "0 insert [4,1] true 4 5", "0 insert [3,2] true 6 9", "1 insert [3,5] true 7 10"}},
      {"map-removed-twice", "kv", "{}", {"0 insert [3,1] true 0 1", "0 remove [3] true 2 3", "0 insert [3,2] true 4 5", "0 remove [3] true 6 9", "1 remove [3] true 7 10"}},
      {"map-lost", "kv", "{}", {"0 insert [3,1] true 0 1", "1 get [3] 1 2 3", "1 get [3] null 4 5"}},
      {"map-found-after-remove", "kv", "{}", {"0 insert [3,1] true 0 1", "0 remove [3] true 2 3", "1 insert [3,2] false 4 5"}},
      {"map-stale-value", "kv", "{}", {"0 insert [3,1] true 0 1", "0 remove [3] true 2 3", "0 insert [3,2] true 4 5", "1 get [3] 1 6 7"}},
      {"map-replaced-twice", "kv", kPrevious, {"0 put [3,10] null 0 1", "0 put [3,20] 10 2 5", "1 put [3,30] 10 3 6"}},
      {"map-seen-after-replaced", "kv", kPrevious, {"0 put [3,10] null 1 5", "1 put [3,20] 10 2 6", "0 get [3] 10 7 8"}},
      {"map-cas-won-twice", "kv", "{}", {"0 put [3,10] - 0 1", "0 cas [3,10,20] true 2 5", "1 cas [3,10,30] true 3 6"}},
      {"map-deleted-twice", "kv", kPrevious, {"0 put [3,10] null 1 2", "1 delete [3] true 3 6", "0 delete [3] true 4 8"}},
      {"map-size", "kv", "{}", {"0 put [1,5] - 0 1", "0 put [1,6] - 2 3", "0 insert [2,5] true 4 5", "0 insert [3,5] true 6 7", "0 remove [3] true 8 9", "1 size [] 1 10 11"}},
      {"set-false-empty", "set", "{}", {"0 add [1] true 0 1", "0 add [2] true 2 3", "1 empty [] true 4 5"}},
      {"set-never-empty", "set", "{}", {"0 add [1] true 0 1", "1 empty [] true 2 9", "0 add [2] true 3 4", "0 remove [1] true 5 6"}},
      {"set-not-empty", "set", "{}", {"0 add [1] true 0 1", "0 remove [1] true 2 3", "1 empty [] false 4 5"}},
      {"lock-writer-and-reader", "mutex", "{}", {"0 lock [] - 0 1", "0 unlock [] - 2 3", "1 lock_shared [] - 4 5", "2 lock_shared [] - 4 5", "2 unlock_shared [] - 6 7", "0 lock [] - 8 9"}},
      {"lock-needless-try", "mutex", "{}", {"0 acquire [] - 0 1", "0 release [] - 2 3", "1 try_acquire [] false 4 5"}},
      {"lock-contended-try", "mutex", "{}", {"0 acquire_shared [] - 0 3", "1 try_acquire_shared [] false 1 2"}},
      {"lock-approximate", "mutex", R"({"approximate": true})", {"0 acquire_shared [] - 0 1", "1 try_acquire_shared [] false 2 3"}},
      {"lock-spurious", "mutex", R"({"spurious": true})", {"0 try_lock [] false 0 1", "0 try_lock [] true 2 3", "1 try_lock [] true 4 5"}},
      {"lock-stray-release", "mutex", "{}", {"0 acquire [] - 0 1", "0 release_shared [] - 2 3"}},
  };
  // clang-format on
  for (const auto& [file, model, params, lines] : failures) {
    const Report report = checked(written(model, params, lines));
    ASSERT_EQ(report.verdict, Verdict::violation) << file;
    expect_report(text_report(report), "checker/tests/expected/" + file + ".txt");
  }
}

TEST(Map, OnlyRemoveHasItsResultChecked) {
  const auto report_on = [](const std::string& call, const std::string& params = "{}") {
    return checked(written("kv", params, {"0 " + call + " 0 1"}));
  };
  EXPECT_EQ(report_on("remove [3] true").verdict, Verdict::violation);
  EXPECT_EQ(report_on("erase [3] true", kPrevious).verdict, Verdict::violation);
  for (const char* call : {"remove [3] false", "remove [3] -", "delete [3] -", "put [3,1] null"}) {
    EXPECT_EQ(report_on(call).verdict, Verdict::linearizable) << call;
    EXPECT_THAT(report_on(call).warnings, IsEmpty()) << call;
  }
  for (const char* call : {"erase [3] false", "delete [3] true", "remove [3] 7", "put [3,1] 7"}) {
    EXPECT_EQ(report_on(call).verdict, Verdict::linearizable) << call;
    EXPECT_THAT(report_on(call).warnings, ElementsAre(HasSubstr("returns=previous"))) << call;
  }
}

TEST(Map, ARemoveWithoutAResultDeletes) {
  EXPECT_EQ(checked(written("kv", "{}",
                            {"0 put [3,1] - 0 1", "0 remove [3] - 2 3", "0 get [3] null 4 5"}))
                .verdict,
            Verdict::linearizable);
}

TEST(KeysAndLocks, BadParamsAndResultsAreErrors) {
  EXPECT_THROW(checked(written("kv", R"({"returns": "new"})", {})), Error);
  EXPECT_THROW(checked(written("mutex", R"({"spurious": 3})", {})), Error);
  EXPECT_THROW(checked(written("kv", "{}", {"0 put [3,1] false 0 1"})), Error);
  EXPECT_THROW(checked(written("set", "{}", {"0 size [] true 0 1"})), Error);
  EXPECT_THROW(checked(written("mutex", "{}", {"0 try_lock [] - 0 1"})), Error);
}

TEST(KeyCounts, AKeyThatFailsAloneIsToldWithoutTheCounts) {
  const Report report = checked(
      written("set", "{}", {"0 size [] 5 0 1", "0 add [1] true 2 3", "0 contains [1] false 4 5"}));
  EXPECT_EQ(report.explanation.kind, "lost");
  EXPECT_THAT(report.witness.ids, ElementsAre(1, 2));
}

TEST(KeyCounts, ACountIsNotACallOnTheKeyNull) {
  EXPECT_EQ(checked(written("set", "{}",
                            {"0 add [null] true 0 1", "0 add [1] true 2 3", "0 size [] 2 4 5"}))
                .verdict,
            Verdict::linearizable);
}

TEST(Lock, AnAcquireThatReturnsFalseOrZeroIsAFailedTry) {
  for (const std::string result : {"false", "0"}) {
    const std::string refused = "1 acquire [] " + result + " 2 3";
    EXPECT_EQ(checked(written("mutex", "{}", {"0 acquire [] - 0 1", refused})).verdict,
              Verdict::linearizable);
    EXPECT_EQ(checked(written("mutex", "{}", {refused})).verdict, Verdict::violation);
  }
}

TEST(KeysAndLocks, TheModelIsInferredAsBeforeAndFromTheNewCalls) {
  const auto model_for = [](const std::vector<std::pair<std::string, std::string>>& calls) {
    std::string text;
    for (const auto& [name, args] : calls)
      text += fmt::format(R"({{"op": "{}", "args": {}, "invoke": 0}},)", name, args);
    text.pop_back();
    return parsed(R"({"operations": [)" + text + "]}").model;
  };
  EXPECT_EQ(model_for({{"remove", "[1]"}}), "set");
  EXPECT_EQ(model_for({{"insert", "[1]"}, {"remove", "[1]"}}), "set");
  EXPECT_EQ(model_for({{"get", "[1]"}, {"remove", "[1]"}}), "kv");
  EXPECT_EQ(model_for({{"insert", "[1, 2]"}, {"remove", "[1]"}, {"size", "[]"}}), "kv");
  EXPECT_EQ(model_for({{"contains", "[1]"}, {"empty", "[]"}}), "set");
  EXPECT_EQ(model_for({{"try_lock", "[]"}, {"lock_shared", "[]"}}), "mutex");
}

}  // namespace
}  // namespace linpoint::detail::testing
