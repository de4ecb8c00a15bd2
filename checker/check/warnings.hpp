#pragma once

#include "checker/report/report.hpp"

namespace linpoint::detail {

/// Adds what the verdict does not cover: the reader's notes, and results that the model did not
/// look at, although the user may believe that it compared them.
void add_warnings(Report& report, const BoundHistory& bound);

}  // namespace linpoint::detail
