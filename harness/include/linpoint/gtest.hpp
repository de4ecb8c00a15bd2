// For GoogleTest. A failure prints linpoint's explanation.
//
//   EXPECT_THAT(linpoint::explore(my_queue), linpoint::IsLinearizable());  // With <gmock/gmock.h>.
//   EXPECT_TRUE(linpoint::passed(linpoint::stress(my_queue)));             // Without.
#pragma once

#include <gtest/gtest.h>

#include <ostream>

#include <linpoint/linpoint.hpp>

namespace linpoint {

/// Matches a pass. An unknown verdict does not match.
struct IsLinearizable {
  using is_gtest_matcher = void;
  bool MatchAndExplain(const Result& result, std::ostream* /*why*/) const {
    return static_cast<bool>(result);
  }
  void DescribeTo(std::ostream* out) const { *out << "is linearizable"; }
  void DescribeNegationTo(std::ostream* out) const { *out << "is not known to be linearizable"; }
};

inline ::testing::AssertionResult passed(const Result& result) {
  return ::testing::AssertionResult(static_cast<bool>(result)) << result.text;
}

}  // namespace linpoint
