// Other people's formats, and files as people save them.
#include <gmock/gmock.h>

#include "checker/base/text.hpp"
#include "checker/report/text.hpp"
#include "checker/tests/checked.hpp"
#include "checker/tests/scratch.hpp"

namespace linpoint::detail::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

std::string sample(const std::string& name) {
  return contents(LINPOINT_SOURCE_DIR "/checker/fuzz/seeds/" + name);
}

std::string widened(std::string_view ascii, bool big_endian) {
  std::string out;
  for (const char c : ascii) out += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return out;
}

std::string with_line_ends(std::string_view text, std::string_view end) {
  std::string out;
  for (const char c : text) out += c == '\n' ? end : std::string_view(&c, 1);
  return out;
}

/// One history in every format: write(1), cas(1, 2), a pending write(3), and a stale read of 1.
TEST(Import, EveryFormatInEveryEncodingGivesTheSameVerdict) {
  for (const char* name : {"register.edn", "register.log", "register.txt", "register-events.jsonl",
                           "register.jsonl"}) {
    const std::string text = sample(name);
    for (const std::string& variant :
         {text, "\xef\xbb\xbf" + text, "\xff\xfe" + widened(text, false),
          "\xfe\xff" + widened(text, true), widened(text, false), with_line_ends(text, "\r\n"),
          with_line_ends(text, "\r"), "\n \n" + with_line_ends(text, " \n\n"),
          std::string(trimmed(text)), history_text(parsed(text))}) {
      SCOPED_TRACE(name + printable(variant.substr(0, 60)));
      const Report report = checked(parsed(variant));
      EXPECT_EQ(report.operations, 4U);
      EXPECT_EQ(report.explanation.kind, "stale-read");
      EXPECT_THAT(report.witness.ids, ElementsAre(0, 1, 3));
    }
  }
}

TEST(Import, AMapOverManyLinesIsNoLog) {
  EXPECT_EQ(parsed("[{:process\n0\n:type\n:invoke\n:f :write :value\n1}\n{:process 0\n:type "
                   ":ok\n:f :write}]")
                .ops.size(),
            1U);
}

TEST(Import, ExplanationsPointToLines) {
  EXPECT_THAT(text_report(checked(parsed(sample("register.edn")))), HasSubstr("9-10)"));
}

/// From lines of "process type f value".
std::string events(const std::vector<std::string>& lines) { return joined(lines, "\n") + "\n"; }

TEST(Jepsen, AFailedWriteDidNotHappenAndAnUnknownOneMayHave) {
  const auto with_end = [](const std::string& type) {
    return events(
        {"0 :invoke :write 3", "0 " + type + " :write 3", "1 :invoke :read nil", "1 :ok :read 3"});
  };
  EXPECT_EQ(verdict_of(with_end(":info")), Verdict::linearizable);
  const Report report = checked(parsed(with_end(":fail")));
  EXPECT_THAT(
      joined(report.explanation.reasons, " "),
      ::testing::AllOf(HasSubstr("marked :fail on line 2"), HasSubstr("should have been :info"),
                       HasSubstr("--param initial=3")));
}

TEST(Jepsen, NilIsUnsetUnlessAsked) {
  const std::string lost =
      events({"0 :invoke :write 3", "0 :ok :write 3", "1 :invoke :read nil", "1 :ok :read nil"});
  EXPECT_EQ(verdict_of(lost), Verdict::violation);
  EXPECT_EQ(verdict_of(lost, {.nil_matches_any = true}), Verdict::linearizable);
  const ReadOptions zeros{.params = make_object({{"initial", 0}})};
  EXPECT_EQ(verdict_of(sample("txn.edn"), zeros), Verdict::violation);
  EXPECT_EQ(verdict_of(sample("txn.edn"), {.params = zeros.params, .nil_matches_any = true}),
            Verdict::linearizable);
}

TEST(Jepsen, IndependentKeysAreSeparateObjects) {
  const auto reading = [](const std::string& key) {
    return events({"0 :invoke :write [1 5]", "0 :ok :write [1 5]", "0 :invoke :cas [1 [5 6]]",
                   "0 :ok :cas [1 [5 6]]", "1 :invoke :read [" + key + " nil]",
                   "1 :ok :read [" + key + " 6]"});
  };
  EXPECT_EQ(verdict_of(reading("1"), {.model = "cas-register", .independent = true}),
            Verdict::linearizable);
  EXPECT_EQ(verdict_of(reading("2"), {.independent = true}), Verdict::violation);
  EXPECT_THAT(error_of(reading("1")), HasSubstr("give --independent"));
  const std::string locks = events({"0 :invoke :acquire [:a nil]", "0 :ok :acquire [:a nil]",
                                    "1 :invoke :acquire [:b nil]", "1 :ok :acquire [:b nil]"});
  EXPECT_EQ(verdict_of(locks, {.independent = true}), Verdict::linearizable);
  EXPECT_EQ(verdict_of(locks), Verdict::violation);
}

TEST(Jepsen, TheModelIsInferredOnlyWhereItIsPlain) {
  EXPECT_EQ(parsed(sample("kv.edn")).model, "kv");
  EXPECT_EQ(parsed(events({"0 :invoke :enqueue 1", "1 :invoke :dequeue nil"})).model, "queue");
  EXPECT_EQ(
      parsed(
          R"([{"op": "insert", "args": [1], "invoke": 0}, {"op": "erase", "args": [1], "invoke": 0}])")
          .model,
      "set");
  EXPECT_THAT(error_of(events({"0 :invoke :peek nil"})),
              HasSubstr("give --model queue, stack or priority-queue"));
  EXPECT_THAT(error_of(events({"0 :invoke :fly nil"})), HasSubstr("none has all of"));
}

TEST(Import, WhatIsBrokenIsNamed) {
  const std::string logged = "INFO  jepsen.util - 0\t:invoke\t:read\tnil\n";
  const std::vector<std::pair<std::string, std::string>> cases = {
      {logged + "INFO  jepsen.util - 0\t:okk\t:read\t1\n", ":2: the type is \"okk\""},
      {logged + "INFO  jepsen.util - 0\t:ok\t:read\n", ":2: this event has no value"},
      {logged + "INFO  jepsen.util - 0\t:ok\t:read\t[1\n", ":2: expected ']'"},
      {logged + "INFO  jepsen.util - 0\t:ok\t:read\t1 2\n", ":2: expected the end of the event"},
      {logged + "INFO  jepsen.util - :ok\t:read\t1\n", ":2: "},
      {logged + "INFO  jepsen.util - 0", ":2: this event has no type"},
      {logged + "INFO  jeps", ":2: expected an event"},
      {"0 :invoke :read nil\noops\n", ":2: expected an event"},
      {logged + "INFO  jepsen.util - 0 okay read 2\n", ":2: the type is"},
      {"{:process 0 :type :ok :f :dequeue :result 5}", "did you mean :value"},
      {"0 :ok :read 1\n", ":1: process 0 has no open :invoke"},
      {"0 :invoke :read nil\n0 :invoke :read nil\n", ":2: process 0 invokes again"},
      {"0 :invoke :read nil\n0 :ok :write 1\n", ":2: this :ok has another :f"},
      {"0 :invoke :cas 1\n1 :invoke :write 1\n", ":1: the value of cas must have 2 parts"},
      {"[{:process 0 :type :invoke :f :write :valeu 1}]", "did you mean :value"},
      {"[{:process 0 :f :write}]", "no :type"},
      {"[{:process 0 :type :invoke :f :write :value 1}\n", "cut short"},
      {"{\"version\": 1, \"model\": \"queue\"}\n{\"op\": \"dequeue\", \"invoke\": 1",
       ":2: the last line is cut short"},
      {"\x1f\x8b\x08", "compressed"},
      {"\xff\xfe{", "cut short"},
      {"hello\n", "not a history in a known format"},
  };
  for (const auto& [text, message] : cases) EXPECT_THAT(error_of(text), HasSubstr(message)) << text;
}

TEST(Import, NoOperationsIsSaidSo) {
  for (const char* text : {"[]", R"({"version": 1, "model": "queue"})",
                           R"({"version": 1, "model": "set", "operations": []})",
                           "{:process :nemesis :type :info :f :kill}", "# queue"}) {
    EXPECT_THAT(text_report(checked(parsed(text))), HasSubstr("nothing was checked"));
  }
}

TEST(Import, StampsKeepTheirOrderHoweverFine) {
  const auto with_gap = [](const std::string& response, const std::string& invoke) {
    return verdict_of(R"([{"op": "enqueue", "args": [1], "invoke": -1, "response": )" + response +
                      R"(}, {"op": "dequeue", "result": null, "invoke": )" + invoke +
                      R"(, "response": 1e30}])");
  };
  EXPECT_EQ(with_gap("1700000000000000001", "\"1700000000000000002\""), Verdict::violation);
  EXPECT_EQ(with_gap("18446744073709551614", "18446744073709551615"), Verdict::violation);
  EXPECT_EQ(with_gap("0.1", "0.10000000000000000000000001"), Verdict::violation);
  EXPECT_EQ(with_gap("0.1", "0.100"), Verdict::linearizable);
  EXPECT_EQ(with_gap("2", "1.5"), Verdict::linearizable);
}

TEST(Import, EachModelSaysWhereAnEventsKeyGoes) {
  const auto events = [](const std::string& f, const std::string& value) {
    const std::string rest = " :process 0 :key 7 :f :" + f + " :value " + value + "}\n";
    return "{:type :invoke" + rest + "{:type :ok" + rest;
  };
  const auto call = [&](const char* model, const char* f, const char* value) {
    const HistoryData history = parsed(events(f, value), {.model = model});
    return history.model + " " + history.ops.at(0).args.dump();
  };
  EXPECT_EQ(call("kv", "put", "1"), "kv [7,1]");
  EXPECT_EQ(call("register", "write", "1"), "kv [7,1]");
  EXPECT_EQ(call("mutex", "acquire", "nil"), "mutex 7");
  EXPECT_EQ(call("set", "add", "1"), "set [7,1]");
  EXPECT_EQ(call("multi-register", "txn", "[[:w 2 1]]"), R"(multi-register ["w",[7,2],1])");
  EXPECT_THAT(error_of(events("enqueue", "1")), HasSubstr("not supported for a queue"));
}

TEST(Import, InputPastTheLimitsIsRefused) {
  const std::string json = R"({"version": 1, "model": "queue", "meta": )";
  const std::string edn = "{:process 0 :type :invoke :f :write :value ";
  for (const std::string& start : {json, edn}) {
    EXPECT_THAT(error_of(start + std::string(100'000, '[')),
                HasSubstr("nested deeper than the limit"));
    EXPECT_THAT(error_of(start + '"' + std::string(kLargestValue + 9, 'x') + "\"}"),
                HasSubstr("larger than the limit"));
    EXPECT_THAT(error_of(start + std::string(kLargestValue + 9, '1') + "}"),
                HasSubstr("larger than the limit"));
  }
  std::string discards;
  for (int i = 0; i < 100'000; ++i) discards += "#_";
  EXPECT_THAT(error_of(edn + discards), HasSubstr("nested deeper than the limit"));

  const Scratch scratch;
  std::filesystem::resize_file(scratch.write("sparse.json", "{"), kLargestFile + 1);
  EXPECT_THAT([&] { read_history(scratch / "sparse.json"); },
              ::testing::ThrowsMessage<Error>(HasSubstr("over the limit")));
}

}  // namespace
}  // namespace linpoint::detail::testing
