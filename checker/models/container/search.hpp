// Searches that go before the generic one, for containers in which values repeat.
#pragma once

#include <optional>

#include "checker/models/container/model.hpp"

namespace linpoint::detail {

/// Decides a FIFO queue in which some value is added twice. Returns nothing for any other history,
/// and for one that this search cannot handle: it knows nothing of a capacity or a count, of an
/// order for each producer, or of ties within a thread.
std::optional<TimelineDecision> search_queue_ends(const ContainerModel& model,
                                                  const Timeline& timeline, const Budget& budget);

/// Decides a stack in which some value is pushed twice. Nothing for any other history, or one with
/// too many operations open at once.
std::optional<TimelineDecision> search_stack_stretches(const ContainerModel& model,
                                                       const Timeline& timeline,
                                                       const Budget& budget);

}  // namespace linpoint::detail
