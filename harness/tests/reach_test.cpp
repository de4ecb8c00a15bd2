// What a pass of explore says that it reached.
#include "harness/reach/reach.hpp"

#include <gmock/gmock.h>

#include <fstream>

#include <nlohmann/json.hpp>

#include "checker/report/document.hpp"
#include "checker/report/json.hpp"
#include "harness/reach/instructions.hpp"
#include "harness/tests/explored.hpp"

#if defined(__x86_64__)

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

TEST(Reach, InstructionsHaveTheirLengths) {
  const std::vector<std::vector<std::uint8_t>> instructions = {
      {0x48, 0xb8, 1, 2, 3, 4, 5, 6, 7, 8},               // movabs
      {0x66, 0xc7, 0x44, 0x24, 0x08, 1, 0},               // movw $1, 8(%rsp)
      {0x64, 0x48, 0x8b, 0x04, 0x25, 0x28, 0, 0, 0},      // mov %fs:0x28, %rax
      {0xf6, 0x05, 1, 2, 3, 4, 1},                        // testb $1, x(%rip)
      {0xf0, 0x48, 0x0f, 0xc7, 0x0f},                     // lock cmpxchg16b (%rdi)
      {0xc5, 0xf8, 0x77},                                 // vzeroupper
      {0xc4, 0xe3, 0xf9, 0x16, 0xc0, 1},                  // vpextrq
      {0x62, 0xf1, 0xfe, 0x48, 0x7f, 0x44, 0x24, 0x01}};  // vmovdqu64
  for (const auto& bytes : instructions) {
    EXPECT_EQ(decode_instruction(bytes).length, bytes.size());
    EXPECT_EQ(decode_instruction(std::span(bytes).first(bytes.size() - 1)).flow, Instruction::trap);
  }
  const std::uint8_t loop[] = {0x75, 0xfe};
  EXPECT_EQ(decode_instruction(loop).flow, Instruction::fork);
  EXPECT_EQ(decode_instruction(loop).distance, -2);
}

}  // namespace
}  // namespace linpoint::testing

#endif
