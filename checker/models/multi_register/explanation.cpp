// Shrinks and explains violations of transactions on several registers.
#include <algorithm>

#include "checker/explain/narrator.hpp"
#include "checker/models/multi_register/neighbourhood.hpp"

namespace linpoint::detail {

Witness MultiRegisterModel::reduce(const Violation& violation, Reducer& reducer) const {
  const Timeline timeline(reducer.history(), violation.ids);
  const TxnNeighbourhoods close(timeline, txn_steps(timeline));
  const auto witness = failing_neighbourhood(timeline, violation, std::cref(close), reducer);
  return witness ? *witness : Model::reduce(violation, reducer);
}

Explanation MultiRegisterModel::explain(const BoundHistory& history, const Witness& witness,
                                        Decider /*decide*/) const {
  const Narrator say(*this, history, witness);
  const std::vector<TxnStep> steps = *steps_of(history.call(witness.culprit));
  for (const TxnStep& read : steps) {
    const auto supplies = [&](const TxnStep& step) {
      return step.writes && step.key == read.key && step.value == read.value;
    };
    if (read.value == initial_ ||
        !say.where([&](const Call& call) { return std::ranges::any_of(*steps_of(call), supplies); })
             .empty())
      continue;
    return say.never_written(read.value);
  }
  return say.no_order_fits(read_only(history.call(witness.culprit)) ? "stale-read" : "other");
}

}  // namespace linpoint::detail
