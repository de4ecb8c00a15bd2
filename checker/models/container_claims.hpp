// Explanations for a container's violations that are about waiting or counting, and not about the
// fate of one value.
#pragma once

#include <optional>

#include "checker/models/container.hpp"

namespace linpoint::detail {

/// "queue", "priority queue"
std::string container_noun(const ContainerModel& model);

/// The first few calls that have these steps, as a list in words.
std::string calls_text(const ContainerModel& model, const BoundHistory& history,
                       const Indices& steps);

/// Nothing unless the witness shows a lost wake-up, a result that no state allows, a wrong count
/// or a batch that was not atomic.
std::optional<Explanation> explain_claims(const ContainerModel& model, const BoundHistory& history,
                                          const Witness& witness, Model::Decider decide);

}  // namespace linpoint::detail
