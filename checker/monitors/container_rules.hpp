#pragma once

#include "checker/monitors/lifetimes.hpp"

namespace linpoint::detail {

/// Decides a history of distinct values with the solver. It declines only a deque that has pending
/// takes at both ends.
std::optional<TimelineDecision> solve_container(const ContainerModel& model, const Lifetimes& lives,
                                                const Budget& budget);

}  // namespace linpoint::detail
