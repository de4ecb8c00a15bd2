// The manual says what the program does.
#include <gmock/gmock.h>

#include <regex>

#include "cli/tests/program.hpp"

namespace linpoint::detail::testing {
namespace {

using ::testing::HasSubstr;

const std::string kRoot = LINPOINT_SOURCE_DIR "/";

/// What a command wrote to the file named by its --output, or else to standard output.
std::string output_of(const Scratch& folder, const std::string& command, const Outcome& outcome) {
  std::istringstream words(command);
  for (std::string word; words >> word;) {
    if (word == "--output" && words >> word) return contents(folder / word);
  }
  return outcome.out;
}

/// Each line that starts with build/linpoint is run, a page's in order. It must exit with 0, or
/// with the code in its comment, and must print something or fill the file named by --output.
TEST(Docs, EveryCommandRuns) {
  std::vector<std::string> pages{kRoot + "README.md"};
  for (const auto& entry : std::filesystem::directory_iterator(kRoot + "docs")) {
    if (entry.path().extension() == ".md") pages.push_back(entry.path());
  }
  int commands = 0;
  for (const std::string& page : pages) {
    const Scratch folder;
    run(folder,
        R"sh(mkdir build && ln -s "$(command -v linpoint)" build/ && ln -s "$SOURCE/histories" .)sh");
    std::istringstream lines(contents(page));
    for (std::string line; std::getline(lines, line);) {
      if (!line.starts_with("build/linpoint ")) continue;
      ++commands;
      const std::size_t note = line.find("# exit ");
      const Outcome outcome = run(folder, line);
      EXPECT_EQ(outcome.exit_code, note == std::string::npos ? 0 : line[note + 7] - '0')
          << page << ": " << line << '\n'
          << outcome.err;
      EXPECT_NE(output_of(folder, line, outcome), "") << page << ": " << line;
    }
  }
  EXPECT_GE(commands, 15);
}

TEST(Docs, TheReadmeShowsTheRealExampleAndTheRealTrace) {
  const std::string readme = contents(kRoot + "README.md");
  for (const char* file :
       {"examples/my_queue/my_queue_test.cpp", "cli/tests/expected/stack-aba.txt"}) {
    const std::string shown = contents(kRoot + file);
    EXPECT_NE(shown, "") << file;
    EXPECT_THAT(readme, HasSubstr(shown));
  }
}

TEST(Docs, TheManualShowsEachOfItsExamplesWhole) {
  const std::string page = contents(kRoot + "docs/your-structure.md");
  int examples = 0;
  for (const auto& entry :
       std::filesystem::directory_iterator(kRoot + "examples/real_libraries/manual")) {
    if (entry.path().extension() != ".cpp") continue;
    ++examples;
    const std::string example = contents(entry.path());
    EXPECT_THAT(page, HasSubstr(example));
    EXPECT_LE(std::ranges::count(example, '\n'), 15) << entry.path();
  }
  EXPECT_GE(examples, 9);
}

TEST(Docs, EachFindingHasItsReproducerAndTheReadmeCountsThem) {
  const std::regex row(R"(\| `(sc|x86|c\+\+)` \| ([A-Za-z ]+) \| \[(.+)\]\(\.\./(.+)\) \|$)");
  int bugs = 0;
  int weak = 0;
  int known = 0;
  std::istringstream lines(contents(kRoot + "docs/findings.md"));
  for (std::string line; std::getline(lines, line);) {
    std::smatch cells;
    if (!std::regex_search(line, cells, row)) continue;
    ++bugs;
    if (cells[1] == "c++") ++weak;
    if (cells[2] == "Reported" || cells[2] == "Fixed") ++known;
    const std::string reproducer = contents(kRoot + cells.str(4));
    EXPECT_THAT(reproducer, HasSubstr('"' + cells.str(3) + '"'));
    EXPECT_THAT(reproducer, HasSubstr("// explore " + cells.str(3) + ' '));
  }
  const std::string readme = contents(kRoot + "README.md");
  EXPECT_THAT(readme, HasSubstr('[' + std::to_string(bugs) + " bugs]"));
  EXPECT_THAT(readme, HasSubstr(' ' + std::to_string(weak) + " need weak memory"));
  EXPECT_THAT(readme, HasSubstr(' ' + std::to_string(known) + " were already known"));
}

TEST(Docs, EverySubjectAndOptionIsListed) {
  const std::string subjects = contents(kRoot + "docs/subjects.md");
  const std::vector<Value> listed = run("linpoint list --json").json();
  EXPECT_GE(listed.size(), 20U);
  for (const Value line : listed) EXPECT_THAT(subjects, HasSubstr(line["subject"].as_string()));
  const std::string commands = contents(kRoot + "docs/commands.md");
  for (const std::string command :
       {"list", "stress", "explore", "run", "orders", "check", "replay", "convert", "bench"}) {
    const Outcome help = run("linpoint " + command + " --help | grep -oE -- '--[a-z-]+'");
    EXPECT_NE(help.out, "") << command;
    std::istringstream options(help.out);
    for (std::string option; options >> option;)
      EXPECT_NE(commands.find(option), std::string::npos) << option;
  }
}

}  // namespace
}  // namespace linpoint::detail::testing
