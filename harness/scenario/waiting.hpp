// Shapes the scenarios of a subject whose calls wait for a value or for room.
#pragma once

#include "harness/scenario/scenario.hpp"

namespace linpoint::detail {

/// Leaves out the calls that might wait while their thread is the only one: those of the prefill,
/// and those of a scenario with one thread.
void never_wait_alone(const Definition& subject, Scenario& scenario);

/// Shortens the threads until there are as many values as takes, and room for what is left over.
/// Most runs of such a scenario end with no call waiting, and so reach the closing phase.
void balance(const Definition& subject, Scenario& scenario);

}  // namespace linpoint::detail
