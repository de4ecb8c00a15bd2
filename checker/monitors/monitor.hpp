// A monitor is a fast algorithm, about O(n log n), for the histories of one kind of model that meet
// some condition. It declines any other history, which then goes to the search. To add a monitor,
// write its function and list it in monitor.cpp.
#pragma once

#include <optional>

#include "checker/models/model.hpp"

namespace linpoint::detail {

/// Nothing if the monitor's conditions do not hold.
using Monitor = std::optional<TimelineDecision>(const Model& model, const Timeline& timeline,
                                                const Budget& budget);

/// The decision of the first monitor that applies.
Monitor run_monitors;

/// Whether a monitor takes the model's histories, so long as no value is added twice.
bool has_monitor(const Model& model);

}  // namespace linpoint::detail
