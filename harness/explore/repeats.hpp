// A whole program may depend on what we do not control: a file that an earlier schedule has left,
// its process id, another process. Then neither a pass nor a failure means anything.
#pragma once

#include "harness/explore/runner.hpp"

namespace linpoint::detail {

/// Runs the trial twice more, and the runner's first schedule again. Returns where the program went
/// another way, as a phrase that continues "the program ...", or nothing if it repeated itself.
std::string find_divergence(Runner& runner, const Counterexample& run);
/// The same for a search that has found no failure.
std::string find_divergence(Runner& runner);

}  // namespace linpoint::detail
