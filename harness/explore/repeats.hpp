// Checks that a whole program repeats itself under one schedule. It may not, if it depends on
// something that we do not control: a file that an earlier schedule has left, its process id, or
// another process. Then neither a pass nor a failure means anything.
#pragma once

#include "harness/explore/runner.hpp"

namespace linpoint::detail {

/// Runs the failure again, and also the search's first passing schedule. The failure must be the
/// runner's latest run. Returns a phrase that continues "the program ..." and says where it went
/// another way, or an empty string if it repeated itself.
std::string find_divergence(Runner& runner, const Counterexample& failure);
/// The same for a search that has found no failure.
std::string find_divergence(Runner& runner);

}  // namespace linpoint::detail
