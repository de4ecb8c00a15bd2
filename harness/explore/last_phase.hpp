// Takes the choices out of all but the last phase of a program's schedule.
//
// A test often has phases: its main thread starts some threads, joins them all, and starts others.
// Those that passed have seldom left anything behind, so they can run with no preemption, and the
// last phase then finds the state that it had.
#pragma once

#include "harness/explore/runner.hpp"

namespace linpoint::detail {

/// Nothing if the run has only one phase, or does not fail alike in that way.
std::optional<Counterexample> with_only_last_phase(Runner& runner, const Counterexample& found);

}  // namespace linpoint::detail
