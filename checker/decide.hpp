// Chooses an engine, and splits a history by key.
#pragma once

#include <linpoint/check.hpp>

#include "checker/decision.hpp"
#include "checker/models/model.hpp"

namespace linpoint::detail {

/// Decides a timeline as a whole.
Decision decide_part(const Model& model, const Timeline& timeline, Engine engine,
                     const Budget& budget);

/// Here the decision names operations by id.
struct Decided {
  Decision decision;
  Indices part;  // What is violated or undecided: the history, or one key of it.
};

Decided decide(const Model& model, const BoundHistory& history, const CheckOptions& options,
               const Budget& budget);

}  // namespace linpoint::detail
