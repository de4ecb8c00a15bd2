#pragma once

#include <span>
#include <string>

#include "checker/semantics/semantics.hpp"

namespace linpoint::detail {

/// Says why `order` is not a linearization of the history; empty if it is one. This function shares
/// no code with the engines, so that tests can use it to judge them. `order` has the ids of
/// calls, each once for every step of it that takes effect. Waiting calls come last.
std::string verify(const Semantics& model, const BoundHistory& history,
                   std::span<const Index> order);

}  // namespace linpoint::detail
