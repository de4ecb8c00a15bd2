// What a pass of explore says that it reached.
#include "harness/reach/reach.hpp"

#include <gmock/gmock.h>

#include <fstream>

#include <nlohmann/json.hpp>

#include "checker/report/document.hpp"
#include "checker/report/json.hpp"
#include "harness/tests/explored.hpp"

namespace linpoint::testing {
namespace {

using namespace detail;
using ::testing::HasSubstr;

Report pass_of(const std::string& name, int threads = 2) {
  RunOptions options = schedules(2000);
  options.threads = threads;
  return detail::explore(*find_subjects(name)[0], options);
}

nlohmann::json reached_in(const Report& report) {
  return nlohmann::json::parse(json_report(report))["reached"];
}

nlohmann::json counts(int total, int ran, int overlapped) {
  return {{"total", total}, {"ran", ran}, {"overlapped", overlapped}};
}

TEST(Reach, LeavesOutOtherPeoplesHeadersUnlessAsked) {
  EXPECT_EQ(reached_in(pass_of("reach/library"))["atomics"]["total"], 2);
  RunOptions options = schedules(2000);
  options.cover_all = true;
  EXPECT_THAT(explored("reach/library", options).text, HasSubstr("notes.hpp"));
}

TEST(Reach, NamesTheLinesThatNeverRan) {
  const std::string path = LINPOINT_SOURCE_DIR "/harness/tests/reach_subjects.cpp";
  nlohmann::json expected;
  std::ifstream source(path);
  int number = 1;
  for (std::string line; std::getline(source, line); ++number) {
    if (line.ends_with("// never")) expected.push_back({{"file", path}, {"line", number}});
  }
  const Report report = pass_of("reach/partly");
  EXPECT_EQ(reached_in(report)["never_ran"], expected);
  // The inlined one counts once, and the constructor's not at all.
  EXPECT_EQ(reached_in(report)["atomics"], counts(2, 1, 1));
  EXPECT_THAT(text_report(report), HasSubstr("Reached 1/2 atomics"));
}

TEST(Reach, CountsOnlyThisSubject) {
  const nlohmann::json reached = reached_in(pass_of("reach/wholly"));
  EXPECT_EQ(reached["atomics"], counts(2, 2, 0));  // Calls of a single step never overlap.
  EXPECT_EQ(reached["branches"], counts(0, 0, 0));
  EXPECT_TRUE(reached["never_ran"].empty());
}

TEST(Reach, OneThreadOverlapsNothing) {
  const nlohmann::json reached = reached_in(pass_of("reach/partly", 1));
  EXPECT_EQ(reached["atomics"], counts(2, 1, 0));
  EXPECT_FALSE(reached["never_overlapped"].empty());
}

TEST(Reach, ThePageHasTheMarkedSource) {
  const auto page = std::ranges::find(document_types(), "html", &DocumentType::name)->make();
  page->add(pass_of("reach/partly"));
  EXPECT_THAT(page->text(), HasSubstr("calls_.store(-1);"));
  EXPECT_THAT(page->text(), HasSubstr("atomic operation never ran"));
}

TEST(Reach, LinesOfAMissingFileAreShownByNumber) {
  const auto reached = summarize_reached(Value::parse(R"([["/no/such.hpp",7,1,0,0]])"));
  const nlohmann::json lines = reached_source(reached.value_or(Reached()), 9)["files"][0]["lines"];
  ASSERT_EQ(lines.size(), 1U);
  EXPECT_EQ(lines[0]["line"], 7);
}

TEST(Reach, MergingKeepsWhatEitherChildReached) {
  const Value one = Value::parse(R"([["a",1,1,0,0],["a",2,1,1,7]])");
  const Value other = Value::parse(R"([["a",1,1,0,3],["a",2,1,1,3],["b",1,1,1,0]])");
  EXPECT_EQ(merge_reached(one, other),
            Value::parse(R"([["a",1,1,0,3],["a",2,1,1,7],["b",1,1,1,0]])"));
  EXPECT_EQ(merge_reached(one, {}), one);
  EXPECT_FALSE(summarize_reached(merge_reached({}, {})));
}

}  // namespace
}  // namespace linpoint::testing
