// Saved files: other people's, converted ones, and those of earlier releases.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <cstdlib>
#include <filesystem>

#include "checker/base/text.hpp"
#include "cli/tests/program.hpp"

namespace linpoint::detail::testing {
namespace {

using ::testing::HasSubstr;

/// LINPOINT_CORPUS names a folder of histories with a table, verdicts.tsv. Each row is a file's
/// path within the folder, its verdict, and any options that linpoint needs to read it.
TEST(Corpus, EveryHistoryGetsItsPublishedVerdictBeforeAndAfterConversion) {
  const char* const given = std::getenv("LINPOINT_CORPUS");
  if (given == nullptr || *given == 0) GTEST_SKIP() << "LINPOINT_CORPUS is not set";
  const std::string corpus = std::filesystem::absolute(given).string() + "/";
  std::ifstream table(corpus + "verdicts.tsv");
  ASSERT_TRUE(table.is_open()) << "LINPOINT_CORPUS has no verdicts.tsv: " << corpus;
  int rows = 0;
  for (std::string row; std::getline(table, row); ++rows) {
    std::istringstream words(row);
    std::string path;
    std::string verdict;
    words >> path >> verdict;
    std::string arguments = shell_quoted(corpus + path);
    for (std::string word; words >> word;) arguments += " " + shell_quoted(word);
    const Scratch folder;
    const Outcome outcome = run(
        folder,
        fmt::format(
            "linpoint convert -o v1.json {0} && linpoint check --json --linearization v1.json {0}",
            arguments));
    ASSERT_EQ(outcome.json().size(), 2U) << path << outcome.err;
    for (const Value line : outcome.json()) {
      ASSERT_EQ(line["verdict"], verdict) << line.dump();
      if (verdict == "linearizable") expect_legal_order(folder / "v1.json", line);
    }
  }
  EXPECT_GT(rows, 0);
}

TEST(MakeHistory, WritesLinearizableHistoriesUnlessAskedForAFault) {
  for (const char* shape :
       {"queue", "stack", "priority-queue", "set", "register", "queue --format fastlin",
        "stack --format fastlin", "priority-queue --format fastlin"}) {
    for (const bool fault : {false, true}) {
      const auto result =
          run(fmt::format(R"("$SOURCE/scripts/make-history" {} 500 {} | linpoint check -)", shape,
                          fault ? "--fault" : ""));
      EXPECT_EQ(result.exit_code, fault ? 1 : 0) << shape << result.out << result.err;
    }
  }
}

TEST(Schema, DescribesTheExamplesAndWhatIsWritten) {
  const std::string validate =
      "/usr/bin/python3 -m jsonschema \"$SOURCE/docs/history.schema.json\"";
  if (run("/usr/bin/python3 -c 'import jsonschema'").exit_code != 0)
    GTEST_SKIP() << "needs python3-jsonschema";
  const Scratch folder;
  const Outcome valid = run(
      folder,
      R"(for f in "$SOURCE"/checker/fuzz/seeds/*; do linpoint convert "$f" -o "${f##*/}.json" || exit; done
      for f in *.json "$SOURCE"/histories/*/*.json; do set -- "$@" -i "$f"; done; )" +
          validate + " \"$@\"");
  EXPECT_EQ(valid.exit_code, 0) << valid.out << valid.err;
  folder.write(
      "bad",
      R"({"version": 1, "model": "queue", "operations": [{"op": "peek", "invoke": 0, "responce": 1}]})");
  EXPECT_NE(run(folder, validate + " -i bad").exit_code, 0);
}

/// These files are never edited: every release must read them whole.
TEST(Frozen, VersionOneStillOpens) {
  const std::string folder = LINPOINT_SOURCE_DIR "/cli/tests/frozen/v1/";
  for (const char* name : {"every-field.json", "explored.json", "crashed.json"}) {
    EXPECT_EQ(Value::parse(run("linpoint convert " + shell_quoted(folder + name)).out),
              Value::parse(contents(folder + name)))
        << name;
  }
  const std::vector<Value> lines = run("linpoint replay --json " + shell_quoted(folder)).json();
  ASSERT_EQ(lines.size(), 4U);
  EXPECT_EQ(lines[0]["kind"], "crash");
  EXPECT_EQ(lines[1]["verdict"], "linearizable");
  EXPECT_EQ(lines[2]["cause"], "aba");
  EXPECT_EQ(lines[3]["kind"], "stale-read");
}

TEST(Frozen, SchedulesOfEveryVersionReplayStepForStep) {
  const std::vector<Value> lines =
      run("linpoint replay --json \"$SOURCE\"/cli/tests/frozen/schedule-v*").json();
  ASSERT_GE(lines.size(), 4U);
  for (const Value line : lines) {
    EXPECT_EQ(line["verdict"], "violation") << line.dump();
    EXPECT_EQ(line["coverage"], "the saved schedule") << line.dump();
  }
}

TEST(Replay, ADamagedScheduleIsAnError) {
  const Outcome outcome = run(
      R"(sed 's/"turns":\[\[0/"turns":[[9/' "$SOURCE/cli/tests/frozen/v1/explored.json" > x.json; linpoint replay x.json)");
  EXPECT_EQ(outcome.exit_code, 2);
  EXPECT_THAT(outcome.err, HasSubstr("x.json: in its saved schedule"));
}

TEST(Limits, EndlessInputIsRefusedUnderAMemoryCap) {
  EXPECT_THAT(run("linpoint check /dev/zero").err, HasSubstr("not text"));
  if (run("ulimit -v 400000; linpoint --version").exit_code != 0)
    GTEST_SKIP() << "a sanitizer needs more address space";
  const Outcome outcome = run("ulimit -v 400000; yes '[' | linpoint check -");
  EXPECT_EQ(outcome.exit_code, 2);
  EXPECT_THAT(outcome.err, HasSubstr("-: cannot read"));
}

TEST(Limits, AFileThatIsOverALimitIsRefusedForThatCauseUnderAMemoryCap) {
  if (run("ulimit -v 1000000; linpoint --version").exit_code != 0)
    GTEST_SKIP() << "a sanitizer needs more address space";
  const Outcome packed =
      run("head -c 16M /dev/zero | gzip > part; for i in $(seq 192); do cat part; done > 3GiB.gz; "
          "ulimit -v 1000000; linpoint check 3GiB.gz");
  EXPECT_EQ(packed.exit_code, 2);
  EXPECT_THAT(packed.err, HasSubstr("3GiB.gz: cannot read: unpacked, it is over the limit"));
  const Outcome wide =
      run("(echo op,invoke,response; head -c 50M /dev/zero | tr '\\0' ,) > wide.csv; "
          "ulimit -v 1000000; linpoint check wide.csv");
  EXPECT_EQ(wide.exit_code, 2);
  EXPECT_THAT(wide.err, HasSubstr("wide.csv:2: this row has more than the limit"));
}

}  // namespace
}  // namespace linpoint::detail::testing
