// The steps from which models build a small witness. Each candidate is checked again, and a check
// that runs out of budget counts as no violation, so a witness can end up large but never wrong.
#pragma once

#include <functional>

#include "checker/decision.hpp"
#include "checker/explain/witness.hpp"
#include "checker/models/model.hpp"

namespace linpoint::detail {

class Reducer {
 public:
  Reducer(const Model& model, const BoundHistory& history, Budget budget)
      : model_(model), history_(history), budget_(budget) {}

  const BoundHistory& history() const { return history_; }
  bool fails(std::span<const Index> ids, std::int64_t cut = kNever) const;

  /// A part of `units` that still fails, and no longer does without any one of its units. It drops
  /// ever smaller runs of them (Zeller's delta debugging), so a small part costs a few checks of
  /// the whole.
  Indices minimize(Indices units, const std::function<bool(const Indices&)>& still_fails) const;

  /// Cuts in time at the first response that fails.
  Witness cut_short(Witness witness) const;
  Witness without_needless_reads(Witness witness) const;
  Indices fewest_keys(const Indices& ids) const;

  /// Fills in the culprit and the order before it.
  void find_culprit(Witness& witness) const;

 private:
  Decision decide(const Timeline& timeline) const;
  std::int64_t earliest_cut(const Witness& witness) const;

  const Model& model_;
  const BoundHistory& history_;
  Budget budget_;
};

}  // namespace linpoint::detail
