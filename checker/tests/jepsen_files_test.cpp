// Jepsen's files with all else that Jepsen and Clojure print in them.
#include <gmock/gmock.h>

#include "checker/base/text.hpp"
#include "checker/report/text.hpp"
#include "checker/tests/checked.hpp"
#include "checker/tests/scratch.hpp"

namespace linpoint::detail::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

std::string seed_file(const std::string& name) {
  return contents(LINPOINT_SOURCE_DIR "/checker/fuzz/seeds/" + name);
}

std::string with_change(std::string text, const std::string& from, const std::string& to) {
  return text.replace(text.find(from), from.size(), to);
}

TEST(JepsenFiles, OnlyTheEventsOfAWholeFileCount) {
  for (const char* name : {"whole-run.log", "old-layout.log", "long-errors.txt", "clojure.edn"}) {
    const Report report = checked(parsed(seed_file(name)));
    EXPECT_EQ(report.verdict, Verdict::linearizable) << name;
    EXPECT_EQ(report.operations, 3U) << name;
    EXPECT_THAT(report.warnings, IsEmpty()) << name;
  }
}

TEST(JepsenFiles, ADamagedEventAmongOtherTextIsAnError) {
  for (const char* name : {"whole-run.log", "old-layout.log", "long-errors.txt"}) {
    for (const char* damaged : {"2\t:ko\t:read\t31", "2\t:ok\t:read", "2\t:ok", ":ok\t:read\t31",
                                "2\t:ok\t:read\t[31", "2\t:ok\t:read\t#{1 ...}"}) {
      EXPECT_THAT(error_of(with_change(seed_file(name), "2\t:ok\t:read\t31", damaged)),
                  HasSubstr("test.json:"))
          << name << damaged;
    }
  }
  EXPECT_THAT(error_of(with_change(seed_file("clojure.edn"), "0x1F", "0xZ")),
              HasSubstr("'0xZ' is not a number"));
  const std::string log = seed_file("whole-run.log");
  EXPECT_THAT(error_of(log + log), HasSubstr("a second test starts here"));
  EXPECT_THAT(error_of(log.substr(0, log.find(":nodes"))), HasSubstr("before its first operation"));
}

TEST(JepsenFiles, KeysWithinKeysCannotGrowWithoutBound) {
  std::string value = "1";
  for (int i = 0; i < 100; ++i) value.insert(0, 1, '{').append(" 1}");
  EXPECT_THAT(error_of("{:process 0 :type :invoke :f :write :value " + value + "}"),
              HasSubstr("too complex"));
  EXPECT_EQ(error_of("{:value " + value + " :process :nemesis :type :info :f :kill}"), "");
}

TEST(JepsenFiles, TimesThatContradictTheOrderAreMentioned) {
  const auto warnings = [](int invoke, int response, int seen) {
    const auto event = [](const std::string& rest, int time) {
      return "{:time " + std::to_string(time) + " " + rest + "}\n";
    };
    return checked(parsed(event(":process 0 :type :invoke :f :write :value 1", 20) +
                          event(":process 0 :type :ok :f :write :value 1", 30) +
                          event(":process 1 :type :invoke :f :read", invoke) +
                          event(":process 1 :type :ok :f :read :value " + std::to_string(seen),
                                response)))
        .warnings;
  };
  EXPECT_THAT(warnings(40, 50, 2), IsEmpty());
  EXPECT_THAT(warnings(29, 50, 1), IsEmpty());
  EXPECT_THAT(warnings(29, 50, 2), ElementsAre(HasSubstr("line 3 has an earlier :time")));
  EXPECT_THAT(warnings(5, 10, 1), ElementsAre(HasSubstr("line 4 has an earlier :time")));
}

TEST(JepsenFiles, ARunInWhichNothingSucceededSaysSo) {
  EXPECT_THAT(checked(parsed("0 :invoke :write 1\n0 :fail :write 1\n")).warnings,
              ElementsAre(HasSubstr("every call failed")));
  EXPECT_THAT(checked(parsed("0 :invoke :write 1\n0 :info :write 1\n")).warnings,
              ElementsAre(HasSubstr("no call ended in :ok")));
}

TEST(Results, AnAddThatReturnsZeroWasRefused) {
  const auto history = [](const std::string& params, const std::string& result) {
    return R"({"model": "stack", "params": )" + params + R"(, "operations": [
        {"op": "push", "args": [8], "result": )" +
           result + R"(, "invoke": 0, "response": 1},
        {"op": "pop", "result": 8, "invoke": 2, "response": 3}]})";
  };
  for (const char* params : {R"({"spurious": true})", R"({"spurious_full": "TRUE"})"}) {
    for (const char* refused : {"0", "false", "\"False\""})
      EXPECT_EQ(checked(parsed(history(params, refused))).verdict, Verdict::violation) << refused;
    EXPECT_EQ(checked(parsed(history(params, "1"))).verdict, Verdict::linearizable);
  }
  EXPECT_THAT(error_of(history("{}", "0")), HasSubstr("cannot refuse"));
  EXPECT_THAT(checked(parsed(history("{}", "8"))).warnings, IsEmpty());
  EXPECT_THAT(checked(parsed(history("{}", "-1"))).warnings, ElementsAre(HasSubstr("such as -1")));
  EXPECT_THROW(checked(written("stack", R"({"spurious": true})", {"0 push [8] 0 0 1"})), Error);
}

TEST(Params, AWordMayBeInAnyCaseButAnInitialValueIsExact) {
  const auto params_of = [](const std::string& model, const std::string& params) {
    return parsed(R"({"version": 1, "model": ")" + model + R"(", "params": )" + params + "}")
        .params;
  };
  EXPECT_EQ(params_of("queue", R"({"order": "Per_Producer"})")["order"], "per-producer");
  EXPECT_EQ(params_of("register", R"({"initial": "TRUE"})")["initial"], "TRUE");
}

}  // namespace
}  // namespace linpoint::detail::testing
