// Each symptom gets its kind, a minimal witness and a true sentence.
#include <gmock/gmock.h>

#include "checker/report/text.hpp"
#include "checker/tests/checked.hpp"

namespace linpoint::detail::testing {
namespace {

using ::testing::ElementsAreArray;
using ::testing::HasSubstr;

struct Symptom {
  std::string model;
  std::string params;
  std::vector<std::string> lines;
  std::string kind;
  std::vector<Index> witness;
  std::string phrase;
};

// clang-format off
const std::vector<Symptom> kSymptoms = {
    {"queue", "{}", {"0 enqueue [1] - 0 1", "0 enqueue [2] - 2 3", "1 dequeue [] 2 4 5", "1 dequeue [] null 6 7"},
     "lost", {0, 3}, "1 went into the queue and never came out"},
    {"stack", "{}", {"0 push [1] - 0 1", "0 push [2] - 2 3", "1 pop [] 2 4 6", "0 pop [] 2 5 7"},
     "duplicated", {1, 2, 3}, "removed by #2 pop() -> 2 on thread 1 and #3"},
    {"queue", "{}", {"0 enqueue [1] - 0 1", "0 dequeue [] 1 2 3", "0 dequeue [] 9 4 5"},
     "phantom", {2}, "no operation had added"},
    {"queue", "{}", {"0 dequeue [] 1 0 1", "1 enqueue [1] - 2 3"},
     "phantom", {0, 1}, "before it went in"},
    {"queue", "{}", {"0 enqueue [1] - 0 1", "0 enqueue [2] - 2 3", "1 dequeue [] 2 4 5", "1 dequeue [] 1 6 7"},
     "reordered", {0, 1, 2, 3}, "2 came out of the queue ahead of 1"},
    {"stack", "{}", {"0 push [1] - 0 1", "0 push [2] - 2 3", "1 pop [] 1 4 5", "1 pop [] 2 6 7"},
     "reordered", {0, 1, 2, 3}, "2 lay on top of 1"},
    {"queue", "{}", {"0 enqueue [1] - 5 5", "0 enqueue [2] - 5 5", "0 dequeue [] 2 5 5", "0 dequeue [] 1 5 5"},
     "reordered", {0, 1, 2, 3}, "2 came out of the queue ahead of 1"},
    {"priority-queue", R"({"order": "min"})", {"0 insert [1] - 0 1", "0 insert [2.5] - 2 3", "1 poll [] 2.5 4 5"},
     "reordered", {0, 1, 2}, "1 has priority over 2.5"},
    {"queue", "{}", {"0 enqueue [1] - 0 1", "1 dequeue [] null 2 3", "1 dequeue [] 1 4 5"},
     "false-empty", {0, 1, 2}, "1 was still there"},
    {"queue", "{}", {"0 enqueue [1] - 0 1", "1 dequeue [] null 2 9", "0 enqueue [2] - 3 4", "0 dequeue [] 1 5 6", "0 dequeue [] 2 10 11"},
     "false-empty", {0, 1, 2, 3, 4}, "At every moment of #1"},
    {"queue", R"({"capacity": 2})", {"0 enqueue [7] true 0 1", "0 dequeue [] 7 2 3", "0 enqueue [1] true 4 5", "0 enqueue [2] false 6 7"},
     "false-full", {2, 3}, "holding 2 values during #3"},
    {"stack", R"({"capacity": 1})", {"0 push [1] true 0 1", "0 push [2] true 2 3"},
     "other", {0, 1}, "more than its capacity"},
    {"queue", "{}", {"0 enqueue [1] - 0 1", "0 dequeue [] 1 2 3", "1 peek [] 1 4 5"},
     "stale-read", {0, 1, 2}, "after it had left"},
    {"set", "{}", {"0 add [1] true 0 1", "0 remove [1] true 2 3", "0 add [2] true 4 5", "0 add [1] true 6 7", "1 contains [1] false 8 9"},
     "lost", {3, 4}, "key 1 was added, then went missing"},
    {"set", "{}", {"0 add [1] true 0 1", "0 remove [1] true 2 5", "1 remove [1] true 3 6"},
     "duplicated", {0, 1, 2}, "removed twice"},
    {"set", "{}", {"0 add [1] true 0 1", "0 remove [1] true 2 3", "1 contains [1] true 4 5"},
     "stale-read", {0, 1, 2}, "found after it was removed"},
    {"set", "{}", {"0 add [1] true 0 1", "1 contains [2] true 2 3"},
     "phantom", {1}, "key 2 was found before anything added it"},
    // Each key alone is linearizable. Only the threads' own order links them.
    {"set", "{}", {"0 add [1] true 5 5", "0 contains [2] false 5 5", "1 add [2] true 5 5", "1 contains [1] false 5 5"},
     "other", {0, 1, 2, 3}, "no order explains"},
    {"register", "{}", {"0 write [7] - 0 1", "0 write [1] - 2 3", "0 write [2] - 4 5", "1 read [] 1 6 7"},
     "stale-read", {1, 2, 3}, "1 was seen after it had been overwritten"},
    {"register", "{}", {"0 write [1] - 0 1", "1 read [] null 2 3"},
     "stale-read", {0, 1}, "null is the initial value"},
    {"register", "{}", {"0 write [1] - 0 1", "1 read [] 3 2 3"},
     "phantom", {1}, "--param initial=3"},
    {"register", "{}", {"1 read [] 3 0 1", "0 write [3] - 2 3"},
     "phantom", {0, 1}, "before it was written"},
    {"register", "{}", {"0 read [] 22 1 2", "0 write [22] - 2 2"},
     "phantom", {0, 1}, "before it was written"},
    {"set", "{}", {"0 remove [1] true 1 8", "0 add [1] true 8 8"},
     "phantom", {0, 1}, "before anything added it"},
    {"queue", "{}", {"0 enqueue [7] - 0 1", "0 dequeue [] 7 2 3", "0 dequeue [] 7 4 5", "0 enqueue [7] - 6 7"},
     "duplicated", {0, 1, 2, 3}, "more often than it went in"},
    {"stack", R"({"capacity": 1})", {"0 push [3] true 1 2", "1 pop [] 1 1 8", "2 push [1] true 3 3"},
     "other", {0, 1, 2}, "more than its capacity"},
    {"mutex", "{}", {"0 acquire [] - 0 1", "0 release [] - 2 3", "0 acquire [] - 4 5", "1 acquire [] - 6 7"},
     "duplicated", {2, 3}, "two holders at once"},
    {"kv", "{}", {"0 append [1,\"a\"] - 0 1", "1 get [1] null 2 3"},
     "lost", {0, 1}, "misses the append"},
    {"counter", "{}", {"0 increment [] - 0 3", "1 increment [] - 1 4", "0 read [] 1 5 6"},
     "lost", {0, 1, 2}, "at least 2"},
    {"counter", "{}", {"0 increment [] - 0 1", "1 read [] 0 2 3", "1 read [] 1 4 5"},
     "stale-read", {0, 1}, "an old count"},
    {"counter", R"({"initial": 5})", {"0 increment [] - 0 1", "1 read [] 7 2 3"},
     "phantom", {0, 1}, "cannot have been 7"},
};
// clang-format on

TEST(Explanation, NamesEachSymptom) {
  for (const Symptom& symptom : kSymptoms) {
    for (const Engine engine : {Engine::automatic, Engine::search}) {
      const HistoryData history = written(symptom.model, symptom.params, symptom.lines);
      const Report report = checked(history, {.engine = engine});
      SCOPED_TRACE(history_text(history) + text_report(report));
      ASSERT_EQ(report.verdict, Verdict::violation);
      EXPECT_EQ(report.explanation.kind, symptom.kind);
      EXPECT_THAT(report.witness.ids, ElementsAreArray(symptom.witness));
      EXPECT_THAT(text_report(report), HasSubstr(symptom.phrase));
    }
  }
}

TEST(Explanation, SaysWhichWeakerContractHolds) {
  const auto passes_with = [](const std::vector<std::string>& lines) {
    return Value::array(checked(written("queue", "{}", lines)).weaker.value()).dump();
  };
  EXPECT_EQ(passes_with({"0 enqueue [1] - 0 1", "1 dequeue [] null 2 3", "1 dequeue [] 1 4 5"}),
            R"([{"spurious_empty":true},{"spurious":true}])");
  EXPECT_EQ(passes_with({"0 enqueue [1] - 0 1", "1 enqueue [2] - 2 3", "1 dequeue [] 2 4 5"}),
            R"([{"order":"per-producer"}])");
  EXPECT_EQ(passes_with({"0 enqueue [1] - 0 1", "1 enqueue [2] - 2 3", "1 dequeue [] 2 4 5",
                         "1 dequeue [] null 6 7", "1 dequeue [] 1 8 9"}),
            R"([{"order":"per-producer","spurious_empty":true}])");
  EXPECT_EQ(passes_with({"0 enqueue [1] - 0 1", "1 dequeue [] null 2 3"}), "[]");
  EXPECT_EQ(passes_with({"0 enqueue [1] - 0 1", "0 enqueue [2] - 2 3", "1 dequeue [] 2 4 5"}),
            "[]");
  EXPECT_EQ(passes_with({"0 enqueue [1] - 0 1", "1 dequeue [] 1 2 3", "1 dequeue [] 1 4 5"}), "[]");
}

TEST(Explanation, APassSaysWhichResultsItIgnored) {
  const Report report =
      checked(written("counter", "{}", {"0 increment [] 0 0 1", "0 increment [] 0 2 3"}));
  EXPECT_THAT(text_report(report), HasSubstr("results were not checked"));
}

Verdict verdict_on_queue(const std::vector<std::string>& lines) {
  return checked(written("queue", "{}", lines)).verdict;
}

TEST(Precedence, EqualStampsOverlapAcrossThreadsButNotWithinOne) {
  EXPECT_EQ(verdict_on_queue({"0 enqueue [1] - 0 5", "1 dequeue [] null 5 6"}),
            Verdict::linearizable);
  EXPECT_EQ(verdict_on_queue({"0 enqueue [1] - 0 5", "0 dequeue [] null 5 6"}), Verdict::violation);
  EXPECT_EQ(verdict_on_queue({"0 dequeue [] null 5 5", "0 enqueue [1] - 5 5"}),
            Verdict::linearizable);
}

TEST(Precedence, APendingOperationActsAfterItsInvokeOrNever) {
  EXPECT_EQ(
      verdict_on_queue({"0 enqueue [1] - 0 -", "0 dequeue [] null 5 6", "1 dequeue [] 1 7 8"}),
      Verdict::linearizable);
  EXPECT_EQ(verdict_on_queue({"1 dequeue [] 1 0 1", "0 enqueue [1] - 2 -"}), Verdict::violation);
  EXPECT_EQ(
      verdict_on_queue({"0 enqueue [1] - 0 1", "1 dequeue [] - 2 -", "0 dequeue [] null 3 4"}),
      Verdict::linearizable);
  EXPECT_EQ(verdict_on_queue({"0 enqueue [1] - 0 1", "0 enqueue [2] - 2 3", "1 dequeue [] - 2 -",
                              "0 dequeue [] null 4 5"}),
            Verdict::violation);
  // It overlaps the dequeue, but comes second on their thread.
  EXPECT_EQ(verdict_on_queue({"0 dequeue [] 1 0 9", "0 enqueue [1] - 2 -"}), Verdict::violation);
}

TEST(Verifier, RejectsWhatIsNoLinearization) {
  const HistoryData history = written(
      "queue", "{}",
      {"0 enqueue [1] - 0 1", "1 enqueue [2] - 2 3", "1 dequeue [] 1 3 9", "0 peek [] 1 4 9"});
  const auto model = model_of(history);
  const auto objection = [&](const Indices& order) {
    return verify(*model, bind(history, *model), order);
  };
  EXPECT_EQ(objection({0, 1, 3, 2}), "");
  EXPECT_THAT(objection({0, 1, 2, 3}), HasSubstr("illegal"));
  EXPECT_THAT(objection({1, 0, 3, 2}), HasSubstr("precedes"));
  EXPECT_THAT(objection({0, 1, 3}), HasSubstr("missing"));
  EXPECT_THAT(objection({0, 0}), HasSubstr("repeated"));
  const HistoryData tied = written("queue", "{}", {"0 enqueue [1] - 3 3", "0 enqueue [2] - 3 3"});
  EXPECT_THAT(verify(*model, bind(tied, *model), Indices{1, 0}), HasSubstr("precedes"));
}

}  // namespace
}  // namespace linpoint::detail::testing
