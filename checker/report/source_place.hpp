// Where a CI system should point for a failure.
#pragma once

#include "checker/report/report.hpp"
#include "checker/report/trace.hpp"

namespace linpoint::detail {

struct SourcePlace {
  std::string file;  // From the root of the checkout if it lies there. Empty if it is unknown.
  int line = 0;      // 0 if it is unknown.
};

/// The order to change, or else the line at which the failure showed. For a history that was read
/// from a file, the operation that fits nowhere.
SourcePlace place_of(const Report& report);
SourcePlace place_of(const TraceLine& line);

/// A line in which GitHub Actions finds an annotation. Empty for a pass.
std::string github_annotation(const Report& report);

}  // namespace linpoint::detail
