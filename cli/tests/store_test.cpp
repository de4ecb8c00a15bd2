// Folders as Jepsen leaves them, and files as they come.
#include <gmock/gmock.h>

#include <cstdlib>
#include <filesystem>

#include "checker/base/text.hpp"
#include "cli/tests/program.hpp"

namespace linpoint::detail::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

constexpr const char* kMakeStore = R"(
  run=store/demo/20300101T000000 && mkdir -p $run/n1 $run/independent/4 store/demo/crashed &&
  printf '0 :invoke :write [4 1]\n0 :ok :write [4 1]\n0 :invoke :read [4 nil]\n0 :ok :read [4 1]\n' > $run/history.txt &&
  sed 's/^/INFO jepsen.util - /' $run/history.txt > $run/jepsen.log &&
  echo '{:process 0 :type :invoke :f :write :value 1}' > $run/independent/4/history.edn &&
  for f in results.edn test.edn n1/db.log independent/4/results.edn; do echo '{:valid? true}' > $run/$f; done &&
  echo 'INFO jepsen.core - Running test' > store/demo/crashed/jepsen.log &&
  ln -s demo/20300101T000000 store/latest && cp -r $run store/current && )";

std::vector<std::string> files_checked(const Outcome& outcome) {
  std::vector<std::string> files;
  for (const Value line : outcome.json()) files.emplace_back(line["file"].as_string());
  return files;
}

TEST(Store, EachRunIsCheckedOnceAndNothingElseIs) {
  for (const char* flags : {"", "--independent"}) {
    const Outcome outcome = run(kMakeStore + std::string("linpoint check store --json ") + flags);
    EXPECT_EQ(outcome.exit_code, 0) << outcome.out;
    EXPECT_THAT(files_checked(outcome), ElementsAre("store/demo/20300101T000000/history.txt"));
    EXPECT_THAT(outcome.err, HasSubstr("crashed: this run recorded no operations"));
  }
  const Outcome empty = run(kMakeStore + std::string("linpoint check store/demo/crashed"));
  EXPECT_EQ(empty.exit_code, 2);
  EXPECT_THAT(empty.err, HasSubstr("no history in this folder"));
}

TEST(Store, FlagsApplyWhereTheyFitAndOtherHistoriesAreStillFound) {
  const Outcome outcome = run(kMakeStore + std::string(R"(
      cp "$SOURCE/histories/failing/queue-reordered.json" $run/mine.json &&
      cp $run/independent/4/history.edn store/plain.edn &&
      linpoint check store --json --independent --param initial=0)"));
  std::vector<Value> verdicts;
  for (const Value line : outcome.json()) verdicts.push_back(line["verdict"]);
  EXPECT_THAT(verdicts, ElementsAre("linearizable", "violation", "linearizable")) << outcome.out;
  EXPECT_THAT(outcome.err, HasSubstr("no parameter 'initial'"));
}

/// LINPOINT_FILES names a folder with a table, expected.tsv. Its columns are a file, the flags, the
/// verdict, and a phrase that the output must have.
TEST(Files, EveryRowOfTheTableHolds) {
  const char* const given = std::getenv("LINPOINT_FILES");
  if (given == nullptr || *given == 0) GTEST_SKIP() << "LINPOINT_FILES is not set";
  const std::string folder = std::filesystem::absolute(given).string() + "/";
  std::ifstream table(folder + "expected.tsv");
  ASSERT_TRUE(table.is_open()) << "LINPOINT_FILES has no expected.tsv: " << folder;
  int rows = 0;
  for (std::string row; std::getline(table, row);) {
    if (row.empty() || row[0] == '#') continue;
    ++rows;
    std::istringstream columns(row);
    std::string file;
    std::string flags;
    std::string verdict;
    std::string phrase;
    for (std::string* column : {&file, &flags, &verdict, &phrase})
      std::getline(columns, *column, '\t');
    std::string command = "linpoint check --json " + shell_quoted(folder + file);
    std::istringstream words(flags);
    for (std::string word; words >> word;) command += " " + shell_quoted(word);
    const Outcome outcome = run(command);
    SCOPED_TRACE(command + "\n" + outcome.out);
    EXPECT_FALSE(outcome.json().empty());
    for (const Value line : outcome.json()) {
      EXPECT_EQ(line["verdict"], verdict);
      EXPECT_LE(line["witness"].items().size(), 4U);
      // The file's own name must not count as a mention.
      std::string said = line["message"].dump() + line["warnings"].dump();
      if (const std::size_t at = said.find(folder + file); at != std::string::npos)
        said.erase(at, folder.size() + file.size());
      EXPECT_THAT(said, HasSubstr(phrase));
    }
  }
  EXPECT_GT(rows, 0);
}

}  // namespace
}  // namespace linpoint::detail::testing
