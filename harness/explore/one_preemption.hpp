// Shrinks a whole program's schedule to one preemption, or none.
//
// Leaving out one of many preemptions shifts all the later ones, so the failure seldom survives
// that. But most bugs need only one preemption, at one of the lines where the failing run had one.
// So we run the program with no preemption, find where that run passes those lines, and try pausing
// the thread at each such place in turn.
#pragma once

#include "harness/explore/runner.hpp"

namespace linpoint::detail {

/// Nothing if no such schedule was found to fail alike before the deadline.
std::optional<Counterexample> with_one_preemption(Runner& runner, const Counterexample& found,
                                                  double deadline);

/// Puts off the scheduler's fair turns for long, so that the strategy decides a program's turns.
void hold_back_fairness(Rules& rules);

}  // namespace linpoint::detail
