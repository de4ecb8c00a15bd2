#pragma once

#include "checker/monitors/lifetimes.hpp"

namespace linpoint::detail {

/// Decides any history of distinct values with the solver.
TimelineDecision solve_container(const ContainerModel& model, const Lifetimes& lives,
                                 const Budget& budget);

}  // namespace linpoint::detail
