#pragma once

#include "harness/explore/runner.hpp"

namespace linpoint::detail {

/// Finds a failure of the same kind with fewer threads, operations and switches. If the failure is
/// due to ABA, so is the result.
Counterexample shrink(Runner& runner, Counterexample failure);

}  // namespace linpoint::detail
