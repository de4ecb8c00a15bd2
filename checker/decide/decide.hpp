// Chooses the engine for a history, and splits the history by key where its model allows that.
#pragma once

#include <linpoint/check.hpp>

#include "checker/engine/decision.hpp"
#include "checker/explain/reducer.hpp"
#include "checker/models/model.hpp"

namespace linpoint::detail {

/// The verdict on a whole history. It names operations by their ids, whereas an engine's answer
/// names them by their positions in one timeline.
struct HistoryDecision {
  Verdict verdict = Verdict::unknown;
  Indices order = {};     // On a pass, a linearization, if the options ask for one.
  Indices suspects = {};  // Otherwise, where the trouble is, if the engine knows.
  Limit limit = Limit::none;
  std::string_view engine = {};
  Indices part = {};  // What is violated or undecided: the whole history, or one key of it.
};

HistoryDecision decide(const Model& model, const BoundHistory& history, const CheckOptions& options,
                       const Budget& budget);

/// Decides one timeline, without splitting it by key: by a monitor if one applies, else by search.
TimelineDecision decide_timeline(const Model& model, const Timeline& timeline,
                                 const Budget& budget);

/// A reducer that checks its candidates with `decide_timeline`. It refers to `model` and `history`.
Reducer make_reducer(const Model& model, const BoundHistory& history, const Budget& budget);

}  // namespace linpoint::detail
