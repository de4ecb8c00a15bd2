// Keeps a failure for `replay`.
#pragma once

#include <linpoint/run.hpp>

#include "checker/report/report.hpp"

namespace linpoint::detail {

/// Saves the report's history under a new name, and adds the command that checks it again.
void save_failure(Report& report, const RunOptions& options);

}  // namespace linpoint::detail
