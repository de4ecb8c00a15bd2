// What a user reads about containers with batches, waits, counts and contracts.
#include <gmock/gmock.h>

#include "checker/report/text.hpp"
#include "checker/tests/checked.hpp"
#include "checker/tests/container_generator.hpp"
#include "checker/tests/expected.hpp"

namespace linpoint::detail::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

struct FailingCalls {
  std::string name;  // Of its file in expected/.
  std::string model;
  std::string params;
  std::vector<std::string> lines;
};

// clang-format off
const std::vector<FailingCalls> kFailingCalls = {
    {"wait-beside-value", "queue", R"({"spurious": true})", {"0 enqueue [7] - 0 1", "1 blocking_dequeue [] 7 2 3", "1 blocking_dequeue [] - 4 waits", "0 blocking_enqueue [29] - 5 6"}},
    {"wait-beside-room", "queue", R"({"capacity": 1})", {"0 blocking_enqueue [1] - 0 1", "0 blocking_enqueue [2] - 2 waits", "1 dequeue [] 1 3 4"}},
    {"wait-unbounded", "stack", "{}", {"0 blocking_push [1] - 0 waits"}},
    {"wait-after-adding", "queue", R"({"capacity": 1})", {"0 blocking_enqueue [1] - 0 waits", "1 dequeue [] 1 3 4"}},
    {"wait-on-both-sides", "queue", R"({"capacity": 1})", {"0 blocking_enqueue [1] - 0 waits", "1 blocking_dequeue [] - 1 waits", "2 enqueue [2] - 2 -"}},
    {"wait-given-up", "queue", R"({"spurious": true})", {"0 blocking_dequeue [] null 0 1"}},
    {"batch-lost", "queue", R"({"spurious": true})", {"0 enqueue [1] - 0 1", "0 enqueue_many [[28,29]] - 2 3", "1 dequeue_many [2] [1,28] 4 5", "1 drain_all [] [] 6 7"}},
    {"batch-reordered", "queue", "{}", {"0 enqueue_many [[1,2]] - 0 1", "1 dequeue_all [] [2,1] 2 3"}},
    {"batch-short", "stack", "{}", {"0 push_many [[1,2]] - 0 1", "1 pop_many [2] [2] 2 3", "1 timed_pop [] 1 4 5"}},
    {"batch-refused", "queue", R"({"capacity": 3})", {"0 enqueue_many [[1,2,3]] 2 0 1"}},
    {"batch-too-long", "queue", "{}", {"0 enqueue_many [[1,2]] - 0 1", "1 dequeue_many [1] [1,2] 2 3"}},
    {"batch-torn", "queue", R"({"atomic_batches": true})", {"0 enqueue_many [[1,2]] - 0 3", "1 enqueue [3] - 1 2", "1 dequeue_all [] [1,3,2] 4 5"}},
    {"size-wrong", "queue", "{}", {"0 enqueue [1] - 0 1", "0 size [] 2 2 3", "0 empty [] false 4 5"}},
    {"empty-wrong", "bag", "{}", {"0 insert [1] - 0 1", "0 empty [] true 2 3"}},
    {"contract-approximate", "queue", "{}", {"0 enqueue [1] - 0 7", "1 enqueue [2] - 1 2", "1 dequeue [] null 3 4", "1 dequeue_all [] [2,1] 8 9"}},
    {"contract-spurious-full", "queue", R"({"capacity": 4, "approximate": true})", {"0 enqueue [1] true 0 3", "1 enqueue [2] false 1 2"}},
    {"contract-spurious", "queue", R"({"capacity": 2})", {"0 enqueue [1] true 0 1", "0 enqueue [2] false 2 3", "0 dequeue [] null 4 5", "0 dequeue [] 1 6 7"}},
    {"deque-reordered", "deque", "{}", {"0 push_back [1] - 0 1", "0 push_front [2] - 2 3", "1 pop_back [] 2 4 5", "1 pop_back [] 1 6 7"}},
    {"deque-duplicated", "deque", "{}", {"0 push_back [1] - 0 1", "0 pop_back [] 1 2 4", "1 steal [] 1 3 5"}},
    {"deque-lost", "deque", R"({"spurious_empty": true})", {"0 push_back [1] - 0 1", "1 pop_front [] null 2 3", "0 drain_back [] null 4 5"}},
    {"bag-phantom", "bag", R"({"unchecked": ["guess"]})", {"0 guess [1,2] 3 0 1", "0 insert [1] - 2 3", "1 poll [] 2 4 5"}},
};
// clang-format on

TEST(ContainerReports, ReadAsExpected) {
  for (const FailingCalls& calls : kFailingCalls) {
    std::string text = text_report(checked(written(calls.model, calls.params, calls.lines)));
    text.erase(text.rfind('\n', text.size() - 2) + 1);  // The statistics.
    expect_report(text, "checker/tests/expected/" + calls.name + ".txt");
  }
}

TEST(ContainerReports, AnOrderHasABatchOnceForEachStep) {
  const Report report =
      checked(written("queue", R"({"unchecked": ["size"]})",
                      {"2 blocking_dequeue [] - 0 waits", "0 enqueue_many [[1,2]] - 0 3",
                       "0 size [] 9 4 5", "1 enqueue [3] - 1 2", "1 dequeue_all [] [1,3,2] 4 5"}));
  EXPECT_THAT(report.linearization.value(), ElementsAre(1, 3, 1, 4, 4, 4, 4, 0));
}

TEST(ContainerReports, AWaitComesAfterTheLargestStamp) {
  const std::string last = std::to_string(kNever);
  const Report report = checked(written(
      "queue", "{}", {"0 enqueue [1] - " + last + " " + last, "1 blocking_dequeue [] - 0 waits"}));
  EXPECT_EQ(report.explanation.kind, "lost-wakeup");
}

TEST(ContainerFiles, KeepTheMarkOfWaiting) {
  const HistoryData history = parsed(R"([{"op": "blocking_pop", "invoke": 1, "waiting": true}])");
  EXPECT_EQ(history.model, "stack");
  EXPECT_TRUE(parsed(history_text(history)).ops[0].waiting);
}

TEST(ContainerFiles, NewModelsAreInferredLast) {
  const auto model_for = [](const std::string& add, const std::string& take) {
    return parsed(R"([{"op": ")" + add + R"(", "args": [1], "invoke": 1}, {"op": ")" + take +
                  R"(", "invoke": 2}])")
        .model;
  };
  EXPECT_EQ(model_for("insert", "poll"), "priority-queue");
  EXPECT_EQ(model_for("push_back", "pop_front"), "queue");
  EXPECT_EQ(model_for("push_back", "pop_back"), "stack");
  EXPECT_EQ(model_for("enqueue", "timed_dequeue"), "queue");
  EXPECT_EQ(model_for("push_front", "pop_back"), "deque");
  EXPECT_EQ(model_for("push", "steal"), "deque");
}

TEST(ContainerFiles, MistakesHaveAPlaceAndACause) {
  const auto error = [](const std::string& fields, const std::string& params = "{}") {
    return error_of(R"({"model": "queue", "params": )" + params +
                    R"(, "operations": [{"invoke": 1, )" + fields + "}]}");
  };
  EXPECT_THAT(error(R"("op": "dequeue", "waiting": true)"),
              HasSubstr("test.json:1: operation 0: dequeue never waits"));
  EXPECT_THAT(error(R"("op": "blocking_dequeue", "waiting": true, "response": 2)"),
              HasSubstr("no \"response\""));
  EXPECT_THAT(error(R"("op": "blocking_dequeue", "waiting": "yes")"), HasSubstr("true or false"));
  EXPECT_THAT(error(R"("op": "enqueue_many", "args": [1])"), HasSubstr("[[1]]"));
  EXPECT_THAT(error(R"("op": "enqueue_many", "args": [[1]], "result": 0, "response": 2)"),
              HasSubstr("capacity"));
  EXPECT_THAT(error(R"("op": "dequeue_many", "args": [-1])"), HasSubstr("whole number"));
  EXPECT_THAT(error(R"("op": "dequeue_all", "result": 1, "response": 2)"),
              HasSubstr("list of values"));
  EXPECT_THAT(error(R"("op": "size", "result": 0.5, "response": 2)"), HasSubstr("whole number"));
  EXPECT_THAT(error(R"("op": "size")", R"({"unchecked": "size"})"),
              HasSubstr("test.json: unchecked must be a list"));
  EXPECT_EQ(error(R"("op": "size", "result": 18446744073709551615, "response": 2)"), "");
}

TEST(Unchecked, WorksForAnyModel) {
  const Report report = checked(
      written("kv", R"({"unchecked": ["get", "stats"]})",
              {"0 put [1,2] - 0 1", "0 get [1] 9 2 3", "0 stats [] [4] 4 5", "0 put [2,2] - 6 7"}));
  EXPECT_THAT(report.linearization.value(), ElementsAre(0, 3));
  EXPECT_THAT(text_report(checked(written("set", R"({"unchecked": ["add"]})", {"0 add [] - 0 1"}))),
              HasSubstr("nothing was checked"));
}

TEST(Scale, DequesBagsAndBatchesNeedNoSearch) {
  const std::vector<std::pair<std::string, CallMix>> shapes = {{"deque", {.work_stealing = true}},
                                                               {"deque", {}},
                                                               {"bag", {}},
                                                               {"queue", {.batch_percent = 30}}};
  for (const auto& [model, mix] : shapes) {
    Random random(7);
    HistoryData history =
        generate_container({.model = model, .operations = 50'000, .threads = 8}, mix, random);
    const Report pass = checked(history);
    EXPECT_EQ(pass.verdict, Verdict::linearizable) << model;
    EXPECT_EQ(pass.engine, "monitor") << model;

    const auto took_one = [](const Op& op) { return op.result.type() == Value::Type::number; };
    std::find_if(history.ops.begin() + 25'000, history.ops.end(), took_one)->result = Value();
    const Report failure = checked(history);
    EXPECT_EQ(failure.verdict, Verdict::violation) << model;
    EXPECT_LE(failure.witness.ids.size(), 8U) << model;
  }
}

}  // namespace
}  // namespace linpoint::detail::testing
