// Pending takes, each of which may have removed any one value that no completed take returned.
#pragma once

#include "checker/monitors/lifetimes.hpp"

namespace linpoint::detail {

/// Lets all the `unclaimed` values, those that no completed take returned, leave at any time after
/// the first pending take begins. That allows more than the history does, since one take removes
/// only one value. So a violation found afterwards is real, but a pass proves nothing.
void let_all_leave(Lifetimes& lives, const Indices& unclaimed);

/// Assigns the pending takes, in order of invoke, to the unclaimed values that must be gone
/// soonest. That is one assignment of many, so a pass found afterwards is real, but a violation
/// proves nothing. If there are too few pending takes for any assignment to remove the values in
/// time, returns the operations that show it.
std::optional<Indices> assign_pending_takes(const ContainerModel& model, Lifetimes& lives,
                                            const Indices& unclaimed);

}  // namespace linpoint::detail
