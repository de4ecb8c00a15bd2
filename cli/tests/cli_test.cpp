#include <gmock/gmock.h>

#include <set>

#include "cli/tests/program.hpp"

namespace linpoint::detail::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

/// The folder gives the verdict, and a failing file's name ends in its kind.
TEST(Histories, EveryExampleGetsItsVerdictAndItsEvidence) {
  for (const char* engine : {"auto", "search"}) {
    const Outcome outcome =
        run(std::string("linpoint check \"$SOURCE/histories\" --json --linearization --engine ") +
            engine);
    EXPECT_EQ(outcome.exit_code, 1);
    ASSERT_GE(outcome.json().size(), 10U);
    for (const Value line : outcome.json()) {
      const std::filesystem::path file(line["file"].as_string());
      SCOPED_TRACE(line.dump());
      if (file.parent_path().filename() == "failing") {
        ASSERT_EQ(line["verdict"], "violation");
        EXPECT_TRUE(file.stem().string().ends_with(line["kind"].as_string()));
        EXPECT_FALSE(line["witness"].items().empty());
        continue;
      }
      ASSERT_EQ(line["verdict"], "linearizable");
      expect_legal_order(file, line);
    }
  }
}

TEST(ExitCodes, TheWorstInputDecidesAndAllAreChecked) {
  const std::string pass = " \"$SOURCE/histories/passing/queue-overlap.json\"";
  const std::string fail = " \"$SOURCE/histories/failing/queue-reordered.json\"";
  const std::string undecided = " --engine monitor \"$SOURCE/histories/passing/register-cas.json\"";
  EXPECT_EQ(run("linpoint check" + pass).exit_code, 0);
  EXPECT_EQ(run("linpoint check" + pass + undecided).exit_code, 3);
  EXPECT_EQ(run("linpoint check missing.json" + undecided).exit_code, 2);
  const Outcome all = run("linpoint check --json missing.json" + fail + undecided + pass);
  EXPECT_EQ(all.exit_code, 1);
  std::vector<std::string_view> verdicts;
  for (const Value line : all.json()) verdicts.push_back(line["verdict"].as_string());
  EXPECT_THAT(verdicts, ::testing::ElementsAre("error", "violation", "unknown", "linearizable"));
  EXPECT_THAT(all.json()[0]["message"].dump(), HasSubstr("missing.json: cannot read"));
  EXPECT_EQ(run("linpoint check - <" + fail).exit_code, 1);
  EXPECT_EQ(run("linpoint check .").exit_code, 2) << "an empty folder is no pass";
}

TEST(Shard, SplitsFilesSubjectsAndSeedsWithNoOverlap) {
  const auto parts = [](const std::string& command, const char* field) {
    std::multiset<std::string> all;
    for (const char* shard : {"1/3", "2/3", "3/3"}) {
      for (const Value line : run(command + " --json --shard " + shard).json())
        all.insert(line[field].dump());
    }
    EXPECT_EQ(std::set(all.begin(), all.end()).size(), all.size());
    return all.size();
  };
  const std::string check = "linpoint check \"$SOURCE/histories\"";
  EXPECT_EQ(parts(check, "file"), run(check + " --json").json().size());
  EXPECT_EQ(parts("linpoint explore 'queue/*' --schedules 10", "subject"), 6U);
  EXPECT_EQ(parts("linpoint explore queue/mutex --schedules 10 --seed 4", "seed"), 3U);
  EXPECT_EQ(run(check + " --shard 0/3").exit_code, 2);
}

TEST(Usage, MistakesGetExitCodeTwoAndAHint) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"", "Examples:"},
      {"stres x", "did you mean 'stress'"},
      {"stress", "SUBJECT is required"},
      {"stress queue/micheal-scott", "did you mean 'queue/michael-scott'"},
      {"stress queue", "did you mean 'queue/*'"},
      {"stress queue/mutex --time soon", "--time: 'soon' is not a positive duration"},
      {"stress queue/mutex --threads 0", "--threads"},
      {"stress queue/mutex --thraeds 2", "did you mean '--threads'"},
      {"check x --model stak", "did you mean 'stack'"},
      {"check x --param capacity", "KEY=JSON"},
      {"check x --max-memory lots", "size"},
  };
  for (const auto& [arguments, hint] : cases) {
    const Outcome outcome = run("linpoint " + arguments);
    EXPECT_EQ(outcome.exit_code, 2) << arguments;
    EXPECT_THAT(outcome.err, HasSubstr(hint));
    EXPECT_EQ(outcome.out, "");
  }
  EXPECT_THAT(run("linpoint check --help").out, HasSubstr("Examples:"));
}

TEST(Terminal, ColourAndProgressAppearOnlyThere) {
  const std::string command = "linpoint stress stack/mutex --time 500ms";
  const Outcome piped = run(command);
  EXPECT_THAT(piped.out + piped.err, Not(HasSubstr("\033")));
  if (run("command -v script").exit_code != 0) GTEST_SKIP() << "needs script(1) for a terminal";
  const std::string on_terminal = " TERM=xterm script -qec '" + command + "' /dev/null";
  EXPECT_THAT(run("NO_COLOR=" + on_terminal).out, HasSubstr("\033[1;32mPASS"));
  EXPECT_THAT(run("NO_COLOR=1" + on_terminal).out, Not(HasSubstr("\033[1;")));
}

TEST(Interrupt, GivesTheSummarySoFarAndIsNoPass) {
  // The child process exists only after the handler is in place.
  const Outcome outcome = run(R"(linpoint stress stack/mutex queue/mutex --time 10m --json & pid=$!
      until grep -qs "^PPid:.$pid$" /proc/[0-9]*/status; do sleep 0.05; done
      sleep 0.3; kill -INT $pid; wait $pid)");
  EXPECT_EQ(outcome.exit_code, 3);
  ASSERT_EQ(outcome.json().size(), 2U);
  EXPECT_THAT(outcome.json()[0]["message"].dump(), HasSubstr("interrupted"));
}

}  // namespace
}  // namespace linpoint::detail::testing
