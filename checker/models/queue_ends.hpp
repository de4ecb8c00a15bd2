#pragma once

#include <optional>

#include "checker/models/container.hpp"

namespace linpoint::detail {

/// Decides a FIFO queue in which a value is added twice. Nothing for any other history, or if it
/// takes more than this search knows: a capacity, an order for each producer, or the ties within a
/// thread.
std::optional<Decision> search_queue_ends(const ContainerModel& model, const Timeline& timeline,
                                          const Budget& budget);

}  // namespace linpoint::detail
