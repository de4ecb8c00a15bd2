// Shrinks a whole program's schedule to one preemption, or none.
//
// Leaving out one preemption of many moves all the later ones, so the failure is seldom kept. But
// most bugs need only one, at some line where the failing run had one. So we run the program with
// no preemption, look for those lines in that run, and pause a thread at each in turn.
#pragma once

#include "harness/explore/runner.hpp"

namespace linpoint::detail {

/// Nothing if no such schedule was found to fail alike before the deadline.
std::optional<Counterexample> with_one_preemption(Runner& runner, const Counterexample& found,
                                                  double deadline);

/// Makes the scheduler leave a program's turns to the strategy, and not turn fair.
void hold_back_fairness(Rules& rules);

}  // namespace linpoint::detail
