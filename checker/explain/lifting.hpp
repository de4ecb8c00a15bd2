// From the steps that the engines see back to the calls that were recorded.
#pragma once

#include "checker/explain/witness.hpp"
#include "checker/history/timeline.hpp"

namespace linpoint::detail {

/// A linearization of the steps, with each step replaced by its call.
Indices lifted_order(const BoundHistory& history, Indices order);

/// The calls that have a step in the witness.
Witness lifted_witness(const BoundHistory& history, Witness witness);

}  // namespace linpoint::detail
