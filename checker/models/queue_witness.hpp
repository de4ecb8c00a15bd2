#pragma once

#include "checker/models/container.hpp"

namespace linpoint::detail {

/// Shrinks a witness in which values repeat, by dropping only some of the operations of a value. It
/// applies to a FIFO queue, and to any container whose witness has one value.
Witness without_ends_of_line(const ContainerModel& model, Witness witness, Reducer& reducer);

}  // namespace linpoint::detail
