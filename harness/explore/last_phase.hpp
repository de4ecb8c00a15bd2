// Shrinks a program's schedule by dropping the choices of all its phases but the last.
//
// A test often has phases: its main thread starts some threads, joins them all, and starts others.
// How the earlier phases were scheduled seldom affects the state that they leave. So they can run
// with no preemption, and the last phase usually fails as before.
#pragma once

#include "harness/explore/runner.hpp"

namespace linpoint::detail {

/// Returns nothing if the run has only one phase, or if the shrunk schedule does not fail alike.
std::optional<Counterexample> with_only_last_phase(Runner& runner, const Counterexample& found);

}  // namespace linpoint::detail
