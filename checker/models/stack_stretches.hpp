#pragma once

#include "checker/models/container.hpp"

namespace linpoint::detail {

/// Decides a stack in which some value is pushed twice. Nothing for any other history, or one with
/// too many operations open at once.
std::optional<TimelineDecision> search_stack_stretches(const ContainerModel& model,
                                                       const Timeline& timeline,
                                                       const Budget& budget);

}  // namespace linpoint::detail
