#pragma once

#include "harness/explore/runner.hpp"

namespace linpoint::detail {

/// A failure of the same sort with fewer threads, operations and switches. One that is due to ABA
/// stays so.
Counterexample shrink(Runner& runner, Counterexample failure);

}  // namespace linpoint::detail
