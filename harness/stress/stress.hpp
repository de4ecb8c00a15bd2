#pragma once

#include "harness/results/supervise.hpp"

namespace linpoint::detail {

/// Throws `Error` for a subject or options that cannot be run.
Report stress(const Definition& subject, const RunOptions& options,
              const OnProgress& on_progress = {});

}  // namespace linpoint::detail
