// What the files of a container's witnesses and explanations share.
#pragma once

#include <optional>

#include "checker/models/container/model.hpp"

namespace linpoint::detail {

/// "queue", "priority queue"
std::string container_noun(const ContainerModel& model);

/// The first few calls that have these steps, as a list in words.
std::string calls_text(const ContainerModel& model, const BoundHistory& history,
                       const Indices& steps);

/// Nothing unless the witness shows a lost wake-up, a result that no state allows, a wrong count
/// or a batch that was not atomic.
std::optional<Explanation> explain_counts_and_waits(const ContainerModel& model,
                                                    const BoundHistory& history,
                                                    const Witness& witness, Model::Decider decide);

/// Shrinks a witness in which values repeat, by dropping only some of the operations of a value. It
/// applies to a FIFO queue, and to any container whose witness has one value.
Witness without_ends_of_line(const ContainerModel& model, Witness witness, Reducer& reducer);

}  // namespace linpoint::detail
