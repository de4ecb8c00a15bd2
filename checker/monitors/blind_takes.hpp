// Pending takes, each of which may have removed any one value that no completed take returned.
#pragma once

#include "checker/monitors/lifetimes.hpp"

namespace linpoint::detail {

/// Lets every such value leave from the first pending take on. That allows too much, so a violation
/// is final.
void let_all_leave(Lifetimes& lives, const Indices& unclaimed);

/// Gives the pending takes, in order, to the values that must be gone soonest. That is one choice
/// of many, so a pass is final. If they plainly cannot be gone in time, returns the operations that
/// show it.
std::optional<Indices> share_out(const ContainerModel& model, Lifetimes& lives,
                                 const Indices& unclaimed);

}  // namespace linpoint::detail
