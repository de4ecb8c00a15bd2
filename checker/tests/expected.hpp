#pragma once

#include <gtest/gtest.h>

#include "checker/tests/scratch.hpp"

namespace linpoint::detail::testing {

/// The steps of instrumented code depend on the compiler and on the C++ library. The tests have the
/// exact ones of GCC 12.
#if !defined(__clang__) && __GNUC__ == 12
inline constexpr bool kHasExpectedSteps = true;
#else
inline constexpr bool kHasExpectedSteps = false;
#endif

/// Compares a report with a file in the source tree, up to its statistics, which vary.
/// With LINPOINT_UPDATE_EXPECTED set, rewrites the file instead.
inline void expect_report(const std::string& report, const std::string& file) {
  const std::string path = std::string(LINPOINT_SOURCE_DIR "/") + file;
  const std::size_t statistics =
      std::min(report.find(" operations; "), report.find(" schedules; "));
  const std::string text = report.substr(0, report.rfind('\n', statistics) + 1);
  if (!kHasExpectedSteps && file.starts_with("harness/")) {
    const std::string expected = contents(path);
    EXPECT_EQ(text.substr(0, text.find('\n')), expected.substr(0, expected.find('\n'))) << file;
    for (const char* nameless : {"var#", "tuple#", "_M_", ".__"})
      EXPECT_EQ(text.find(nameless) == text.npos, expected.find(nameless) == text.npos) << text;
    return;
  }
  if (std::getenv("LINPOINT_UPDATE_EXPECTED") != nullptr) std::ofstream(path) << text;
  EXPECT_EQ(text, contents(path)) << file;
}

}  // namespace linpoint::detail::testing
