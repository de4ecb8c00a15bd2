// Monitors decide, in about O(n log n), histories that meet some condition. To add one, write its
// function and list it in monitor.cpp.
#pragma once

#include <optional>

#include "checker/models/model.hpp"

namespace linpoint::detail {

/// Nothing if the monitor's conditions do not hold.
using Monitor = std::optional<Decision>(const Model& model, const Timeline& timeline,
                                        const Budget& budget);

/// The decision of the first monitor that applies.
Monitor run_monitors;

/// Whether a monitor takes the model's histories, so long as no value is added twice.
bool has_monitor(const Model& model);

}  // namespace linpoint::detail
