// A wrong mapping gets a compile error that says what to write.
#include <gmock/gmock.h>

#include <sstream>

#include "checker/tests/scratch.hpp"

namespace linpoint::detail::testing {
namespace {

TEST(Mistakes, EachGetsACompileErrorWithAdvice) {
  const Scratch scratch;
  const std::string source = LINPOINT_SOURCE_DIR "/harness/tests/mistakes/mappings.txt";
  const std::string command = "'" LINPOINT_COMPILER
                              "'"
#ifdef LINPOINT_WITH_LIBCXX
                              " -stdlib=libc++ -DLINPOINT_WITH_LIBCXX"
#endif
                              " -std=c++20 -fsyntax-only -x c++ -I'" LINPOINT_SOURCE_DIR
                              "/harness/include' -I'" LINPOINT_SOURCE_DIR "/checker/include' '" +
                              source + "' 2>&1 | grep ': error:' >'" + (scratch / "errors") + "'";
  ASSERT_EQ(std::system(command.c_str()), 0);
  const std::string errors = contents(scratch / "errors");
  std::istringstream lines(contents(source));
  std::ptrdiff_t mistakes = 0;
  for (std::string line; std::getline(lines, line);) {
    if (!line.starts_with("  // ")) continue;
    ++mistakes;
    EXPECT_THAT(errors, ::testing::HasSubstr(line.substr(5)));
  }
  EXPECT_EQ(std::ranges::count(errors, '\n'), mistakes) << errors;
}

}  // namespace
}  // namespace linpoint::detail::testing
