#pragma once

#include <gtest/gtest.h>

#include "checker/tests/scratch.hpp"

namespace linpoint::detail::testing {

/// Compares a report with a file in the source tree, up to its statistics, which vary.
/// With LINPOINT_UPDATE_EXPECTED set, rewrites the file instead.
inline void expect_report(const std::string& report, const std::string& file) {
  const std::string path = std::string(LINPOINT_SOURCE_DIR "/") + file;
  const std::size_t statistics =
      std::min(report.find(" operations; "), report.find(" schedules; "));
  const std::string text = report.substr(0, report.rfind('\n', statistics) + 1);
  if (std::getenv("LINPOINT_UPDATE_EXPECTED") != nullptr) std::ofstream(path) << text;
  EXPECT_EQ(text, contents(path)) << file;
}

}  // namespace linpoint::detail::testing
