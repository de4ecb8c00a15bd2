#include "checker/base/files.hpp"

#include <gtest/gtest.h>

#include <linpoint/error.hpp>

#include "checker/tests/scratch.hpp"

namespace linpoint::detail::testing {
namespace {

TEST(Files, AFailedWriteLeavesTheOldFileAndNoLitter) {
  const Scratch scratch;
  write_file(scratch / "a", "old");
  const auto half = [](const Sink& sink) {
    sink("half");
    throw Error("stop");
  };
  EXPECT_THROW(write_file(scratch / "a", half), Error);
  EXPECT_EQ(contents(scratch / "a"), "old");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(scratch.path()), {}), 1);
}

TEST(Files, ANewFileNeverReplacesAnEarlierOne) {
  const Scratch scratch;
  const std::string first =
      write_new_file(scratch / "new/folder", "f", [](const Sink& sink) { sink("1"); });
  const std::string second =
      write_new_file(scratch / "new/folder", "f", [](const Sink& sink) { sink("2"); });
  EXPECT_EQ(contents(first), "1");
  EXPECT_EQ(contents(second), "2");
}

}  // namespace
}  // namespace linpoint::detail::testing
