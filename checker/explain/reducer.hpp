// The steps from which a model builds a small witness out of a violation.
//
// Each smaller candidate is checked again, and is kept only if it is still a violation. A check
// that runs out of budget counts as no violation. So a witness can end up large, but never wrong.
#pragma once

#include <functional>

#include "checker/engine/decision.hpp"
#include "checker/explain/witness.hpp"
#include "checker/semantics/semantics.hpp"

namespace linpoint::detail {

class Reducer {
 public:
  /// Decides a timeline under the model that the history is checked against.
  using Decider = std::function<TimelineDecision(const Timeline&, const Budget&)>;

  Reducer(const Semantics& model, const BoundHistory& history, Decider decider, Budget budget)
      : model_(model), history_(history), decider_(std::move(decider)), budget_(budget) {}

  const BoundHistory& history() const { return history_; }
  bool fails(std::span<const Index> ids, std::int64_t cut = kNever) const;

  /// Returns a subset of `units` that still fails, but would not without any one of its members.
  /// The caller decides what a unit stands for, such as a value or a key. This is Zeller's delta
  /// debugging: it tries to drop long runs of units, then ever shorter ones, so finding a small
  /// subset costs about as much as a few checks of the whole.
  Indices minimize(Indices units, const std::function<bool(const Indices&)>& still_fails) const;

  /// Ends the witness at the earliest response by which it is already a violation. Operations that
  /// are open then count as pending, and later ones are dropped.
  Witness cut_short(Witness witness) const;
  Witness without_needless_reads(Witness witness) const;
  /// `cut_short` and then `without_needless_reads`, both of which suit any model.
  Witness trim(Witness witness) const;
  Indices fewest_keys(const Indices& ids) const;

  /// Fills in the culprit and the order before it.
  void find_culprit(Witness& witness) const;

 private:
  TimelineDecision decide(const Timeline& timeline) const;
  std::int64_t earliest_cut(const Witness& witness) const;

  const Semantics& model_;
  const BoundHistory& history_;
  Decider decider_;
  Budget budget_;
};

}  // namespace linpoint::detail
