#include <gmock/gmock.h>

#include <fstream>

#include "harness/debuginfo/frames.hpp"
#include "harness/debuginfo/variables.hpp"
#include "harness/tests/explored.hpp"

namespace linpoint::testing {
namespace {

using namespace detail;
using ::testing::ContainsRegex;
using ::testing::HasSubstr;

std::string report_of(const std::string& name) {
  return explored("naming/" + name, schedules(100'000)).text;
}

/// The place of the line of naming_subjects.cpp that holds `text`.
std::string place_of_text(std::string_view text) {
  std::ifstream file(LINPOINT_SOURCE_DIR "/harness/tests/naming_subjects.cpp");
  int number = 1;
  for (std::string line; std::getline(file, line) && line.find(text) == std::string::npos;)
    ++number;
  return "naming_subjects.cpp:" + std::to_string(number);
}

void expect_names(std::initializer_list<std::pair<std::string, std::string>> cases) {
  for (const auto& [subject, name] : cases)
    EXPECT_THAT(report_of(subject), HasSubstr("store " + name + " = 1 "));
}

TEST(Names, GoThroughBasesArraysAndStandardClasses) {
  expect_names({{"array", "slots[1]"},
                {"grid", "grid[1][2].item"},
                {"optional", "cell.item"},
                {"global", "global_cells[2].item"}});
}

TEST(Names, AnArrayOnTheHeapIsNamedAfterItsOwner) {
  expect_names(
      {{"vector", "nodes[3].item"}, {"unique-array", "slots[2]"}, {"raw-array", "cells[2].item"}});
}

TEST(Names, OtherBlocksAreNamedAfterTheirType) {
  expect_names({{"shared", "Cell#1.item"},
                {"list", "Node#2.item"},
                {"packed", "Cell#1.item"},
                {"derived", "Derived#1.second"}});
}

TEST(Names, StopShortWhereTheTypeIsInDoubt) {
  expect_names({{"bytes", "heap#1+8"}, {"union", "either"}});
}

TEST(Names, ReachStacksAndThreadLocalStorage) {
  EXPECT_THAT(report_of("stack"), ContainsRegex("store current = Request#[12] "));
  EXPECT_THAT(report_of("scalar"), ContainsRegex("store current = &request#[12] "));
  EXPECT_THAT(report_of("thread-local"), ContainsRegex("store current = &thread[01]::own "));
}

TEST(Places, AWrapperGivesWayToItsCaller) {
  EXPECT_THAT(report_of("wrapper"),
              ContainsRegex("load wrapped -> 0 +" + place_of_text("The racy load.")));
  EXPECT_THAT(report_of("function"),
              ContainsRegex("load count -> 0 +" + place_of_text("The call that loads.")));
}

TEST(Names, AnUnsignedNumberHasNoSign) {
  EXPECT_THAT(report_of("function"), HasSubstr(" 4294967295 "));
}

TEST(DebugInfo, TellsAFrameworkFromTheTestsInAFolderOfItsName) {
  for (const char* path :
       {"/usr/include/catch2/catch.hpp", "/p/catch2/internal/catch_decomposer.hpp",
        "/p/catch_amalgamated.cpp", "/p/googletest/src/gtest.cc", "/p/doctest.h"})
    EXPECT_EQ(debuginfo::author_of(path), debuginfo::Author::standard) << path;
  for (const char* path : {"/p/tests/catch2/pool.cpp", "/p/tests/googletest/src/pool.cpp"})
    EXPECT_EQ(debuginfo::author_of(path), debuginfo::Author::subject) << path;
}

TEST(DebugInfo, KnowsNothingOfAWildAddress) {
  for (const std::uintptr_t address : {std::uintptr_t{0}, std::uintptr_t{1}, ~std::uintptr_t{0}}) {
    const void* const stack[] = {reinterpret_cast<const void*>(address)};
    EXPECT_FALSE(debuginfo::own_line(stack));
    EXPECT_EQ(debuginfo::template_argument_at(stack[0]), nullptr);
    EXPECT_FALSE(debuginfo::static_variable_at(address));
    EXPECT_FALSE(debuginfo::frame_holding(address).holds(address));
  }
}

}  // namespace
}  // namespace linpoint::testing
