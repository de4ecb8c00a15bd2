#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "checker/tests/checked.hpp"

namespace linpoint::detail::testing {
namespace {

using ::testing::HasSubstr;

std::string queue_with(const std::string& operations) {
  return "{\"version\": 1, \"model\": \"queue\", \"operations\": [\n" + operations + "\n]}";
}

TEST(NativeFormat, WhatIsWrittenReadsBackTheSame) {
  const std::string text =
      R"({"version": 1, "model": "register", "params": {"initial":[1,{"a":"é\n"}]},
 "meta": {"seed":18446744073709551615},
 "operations": [
  {"thread": "main", "op": "cas", "args": [0.5,"\""], "result": false, "invoke": -9223372036854775808, "response": 9223372036854775807},
  {"op": "write", "args": [[1,2]], "invoke": 3, "meta": {"mine": [true]}}
 ]}
)";
  EXPECT_EQ(history_text(parsed(text)), text);
  EXPECT_EQ(checked(parsed(text)).verdict, Verdict::linearizable);
}

TEST(NativeFormat, KeysAndOperationsComeInAnyOrder) {
  const HistoryData history = parsed(R"({"operations": [
      {"response": 9, "result": 1, "invoke": 8, "op": "dequeue"},
      {"invoke": 0, "args": [1], "response": 1, "op": "enqueue"}], "model": "queue", "version": 1})");
  EXPECT_THAT(*checked(history).linearization, ::testing::ElementsAre(1, 0));
}

TEST(NativeFormat, ValuesAreComparedExactly) {
  const auto same = [](const std::string& in, const std::string& out) {
    return checked(written("queue", "{}",
                           {"0 enqueue [" + in + "] - 0 1", "0 dequeue [] " + out + " 2 3"}))
               .verdict == Verdict::linearizable;
  };
  EXPECT_TRUE(same("9223372036854775807", "9223372036854775807"));
  EXPECT_FALSE(same("9223372036854775807", "9223372036854775806"));
  EXPECT_FALSE(same("18446744073709551615", "-1"));
  EXPECT_TRUE(same("100", "1.0e2"));
  EXPECT_FALSE(same("1", "\"1\""));
  EXPECT_FALSE(same("0", "false"));
  EXPECT_TRUE(same(R"({"a":1,"b":"\ud83d\ude00"})", R"({"b":"😀","a":1})"));
}

TEST(NativeFormat, BadInputNamesFileLineAndCause) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"", "test.json:1: the file is empty"},
      {R"({"version": 2, "model": "queue", "operations": []})", "version 2 is newer"},
      {R"({"version": 1, "model": "queue", "calls": []})", "no \"operations\""},
      {R"({"version": 1, "model": "queu", "operations": []})", "did you mean 'queue'"},
      {R"({"version": 1, "model": "queue", "parms": {}, "operations": []})",
       "did you mean 'params'"},
      {R"({"version": 1, "model": "queue", "params": {"capacty": 1}, "operations": []})",
       "did you mean 'capacity'"},
      {R"({"version": 1, "model": "queue", "params": {"capacity": -1}, "operations": []})",
       "whole number"},
      {queue_with(R"({"op": "dequeue", "result": 1, "invoke": 0, "responce": 1})"),
       "test.json:2: operation 0: unknown key \"responce\"; did you mean 'response'"},
      {queue_with(R"({"op": "dequeue", "result": 1, "invoke": 5, "response": 1})"),
       "test.json:2: operation 0: its response (1) is before its invoke (5)"},
      {queue_with(R"({"op": "dequeue", "invoke": 0, "response": 1})"), "needs a \"result\""},
      {queue_with(R"({"op": "dequeue", "invoke": 0, "invoke": 1})"), "given twice"},
      {queue_with(R"({"op": "dequeue"})"), "\"invoke\" is missing"},
      {queue_with(R"({"op": "enqueue", "args": [null], "invoke": 0})"), "cannot hold"},
      {queue_with(R"({"op": "enqueue", "invoke": 0})"), "takes 1 argument, not 0"},
      {queue_with(R"({"op": "enqueue", "args": [1], "result": false, "invoke": 0, "response": 1})"),
       "capacity"},
      {queue_with(R"({"op": "fly", "invoke": 0})"), "no operation 'fly'"},
      {queue_with(
           "{\"thread\": 0, \"op\": \"peek\", \"result\": null, \"invoke\": 0, \"response\": 5},\n"
           R"({"thread": 0, "op": "peek", "result": null, "invoke": 4, "response": 6})"),
       "test.json:3: operation 1: it overlaps operation 0"},
      {queue_with("") + "x", "expected the end"},
  };
  for (const auto& [text, message] : cases) EXPECT_THAT(error_of(text), HasSubstr(message)) << text;
}

TEST(NativeFormat, OtherDialectsAreNamed) {
  const std::string op = R"({"op": "dequeue", "invoke": 0})";
  const std::string go =
      R"({"Input": {"Op": 1}, "Call": 5, "Output": 0, "Return": 6, "ClientId": 2})";
  const std::vector<std::pair<std::string, std::string>> cases = {
      {queue_with(op + ",\n"), ":2: JSON allows no trailing comma"},
      {queue_with(R"({"op": "enqueue", "args": [1,], "invoke": 0})"), "trailing comma"},
      {R"({"op": "dequeue", "invoke": 0, },)", "trailing comma"},
      {"/* a\n b */ " + queue_with(op), ":1: JSON has no comments"},
      {"# a\n" + op, "no comments"},
      {"[ // a\n" + op + "]", "no comments"},
      {"{ // a\n\"operations\": []}", "no comments"},
      {queue_with(R"({"op": "dequeue", "invoke": /* ns */ 0})"), "no comments"},
      {op + "\n// the end", ":2: JSON has no comments"},
      {queue_with(op) + " // the end", "no comments"},
      {go, "Porcupine"},
      {"[" + go + "]", "Porcupine"},
      {queue_with(go), ":2: operation 0: this is the form of Porcupine's"},
  };
  for (const auto& [text, message] : cases) EXPECT_THAT(error_of(text), HasSubstr(message)) << text;
}

TEST(NativeFormat, WhatIsIgnoredIsWarnedAbout) {
  const auto warnings = [](const std::string& text) { return checked(parsed(text)).warnings; };
  EXPECT_THAT(warnings(R"({"model": "queue", "capacity": 1, "operations": []})"),
              ::testing::Contains(HasSubstr("no key \"capacity\"")));
  EXPECT_THAT(
      warnings(R"({"model": "queue", "params": {"capacity": 1, "capacity": 2}, "operations": []})"),
      ::testing::Contains(HasSubstr("a key twice")));
  EXPECT_THAT(warnings(queue_with(R"({"op": "dequeue", "result": 1, "invoke": 0})")),
              ::testing::Contains(HasSubstr("line 2 has a \"result\" but no \"response\"")));
}

TEST(NativeFormat, StampsMayBeTimes) {
  const auto from = [](const std::string& invoke, const std::string& response = "null") {
    return queue_with(R"({"op": "peek", "result": null, "invoke": ")" + invoke +
                      R"(", "response": )" + response + "}");
  };
  for (const char* time :
       {"2024-02-29T23:59:58.000000123Z", "2024-02-29 23:59:58,000000123",
        "2024-03-01T05:29:58.000000123+05:30", "2024-02-29t15:59:58.0000001230-08",
        "2024-03-01 00:59:58.000000123 +0100 CET", "20240229T235958.000000123Z"}) {
    EXPECT_EQ(parsed(from(time)).ops[0].invoke, 1'709'251'198'000'000'123) << time;
  }
  EXPECT_EQ(parsed(from("1969-12-31T23:59:59.5Z")).ops[0].invoke, -500'000'000);
  const std::vector<std::pair<std::string, std::string>> cases = {
      {from("2023-02-29T00:00:00Z"), "no such time"},
      {from("2024-02-29"), "needs hours"},
      {from("2016-12-31T23:59:60Z"), "leap second"},
      {from("0001-01-01T00:00:00Z"), "its year"},
      {from("2024-02-29T00:00:00.0000000001Z"), "finer than"},
      {from("2024-02-29T00:00:00 EST"), "its zone"},
      {from("2024-02-29T00:00:00Z", "5"), "is a number ('5'), but the first stamp is a time"},
      {from("2024-02-29T00:00:00Z", "\"2024-02-29T00:00:01\""), "without a zone"},
  };
  for (const auto& [text, message] : cases) EXPECT_THAT(error_of(text), HasSubstr(message)) << text;
}

TEST(NativeFormat, NoCutFileIsAccepted) {
  const std::string whole =
      queue_with(R"({"op": "enqueue", "args": ["a\u00e9"], "invoke": 10, "response": 25})");
  for (std::size_t size = 0; size < whole.size(); ++size) {
    EXPECT_THAT(error_of(whole.substr(0, size)), HasSubstr("test.json:")) << size;
  }
}

nlohmann::json random_json(Random& random, int depth) {
  switch (random.below(depth == 0 ? 5 : 7)) {
    case 0:
      return random.percent(50) ? nlohmann::json() : nlohmann::json(random.percent(50));
    case 1:
      return static_cast<std::int64_t>(random.next()) >> random.below(64);
    case 2:
      return random.next();
    case 3:
      return std::ldexp(random.between(-999, 999), random.between(-20, 20));
    case 4:
      return std::string(1, static_cast<char>(random.below(128))) +
             (random.percent(50) ? "\xf0\x9f\x98\x80" : "");
    default:
      nlohmann::json made = random.percent(50) ? nlohmann::json::array() : nlohmann::json::object();
      for (int i = random.below(4); i > 0; --i) {
        (made.is_array() ? made[made.size()] : made[std::to_string(random.below(9))]) =
            random_json(random, depth - 1);
      }
      return made;
  }
}

TEST(JsonScanner, AgreesWithNlohmannJson) {
  Random random(3);
  for (int i = 0; i < 5000; ++i) {
    const nlohmann::json json = random_json(random, 3);
    const Value value = Value::parse(json.dump(random.between(-1, 2), ' ', random.percent(50)));
    ASSERT_EQ(value.to_json(), json);
    ASSERT_EQ(value, Value::from_json(json));
  }
}

}  // namespace
}  // namespace linpoint::detail::testing
