#pragma once

#include <optional>

#include "checker/models/container.hpp"

namespace linpoint::detail {

/// Decides a FIFO queue in which some value is added twice. Returns nothing for any other history,
/// and for one that this search cannot handle: it knows nothing of a capacity or a count, of an
/// order for each producer, or of ties within a thread.
std::optional<TimelineDecision> search_queue_ends(const ContainerModel& model,
                                                  const Timeline& timeline, const Budget& budget);

}  // namespace linpoint::detail
