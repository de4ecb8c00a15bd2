// A whole program may depend on what we do not control: a file that an earlier schedule has left,
// its process id, another process. Then neither a pass nor a failure means anything.
#pragma once

#include "harness/explore/runner.hpp"

namespace linpoint::detail {

/// Runs the failure again, which was the runner's latest run, and its first schedule too. Returns
/// where the program went another way, as a phrase that continues "the program ...", or nothing if
/// it repeated itself.
std::string find_divergence(Runner& runner, const Counterexample& failure);
/// The same for a search that has found no failure.
std::string find_divergence(Runner& runner);

}  // namespace linpoint::detail
