#pragma once

#include <span>
#include <string>

#include "checker/models/model.hpp"

namespace linpoint::detail {

/// What keeps `order` from being a linearization of the history; empty if it is one.
/// It shares no code with the engines, so that it can judge them.
std::string verify(const Model& model, const BoundHistory& history, std::span<const Index> order);

}  // namespace linpoint::detail
