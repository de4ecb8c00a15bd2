// A number that calls add to, and read.
#pragma once

#include "checker/models/model.hpp"

namespace linpoint::detail {

class CounterModel final : public Model {
 public:
  enum : Verb { kAdd, kSubtract, kRead };
  /// Farther from the start than any sum of a history's amounts.
  static constexpr std::int64_t kUnreachable = std::int64_t{1} << 61;

  explicit CounterModel(Value params);

  std::int64_t initial = 0;

  /// What a change adds to the count; for a read, how far from the start it found the count.
  std::int64_t number(const Call& call) const;

  std::string name() const override { return "counter"; }
  std::vector<Signature> signatures() const override;
  std::unique_ptr<Reference> reference() const override;
  std::string call_error(const Call& call) const override;
  bool read_only(const Call& call) const override { return call.verb == kRead; }

  TimelineDecision search(const Timeline& timeline, const Budget& budget) const override;
  Witness reduce(const Violation& violation, Reducer& reducer) const override;
  Explanation explain(const BoundHistory& history, const Witness& witness,
                      Decider decide) const override;
};

/// Decides a timeline with many amounts or pending changes, or leaves it to the generic search.
std::optional<TimelineDecision> search_sums(const CounterModel& model, const Timeline& timeline,
                                            const Budget& budget);

/// A read that is outside the bounds which the changes and earlier reads set, or kNone.
Index read_out_of_bounds(const CounterModel& model, const Timeline& timeline);

}  // namespace linpoint::detail
