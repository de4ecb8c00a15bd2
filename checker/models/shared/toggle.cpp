#include "checker/models/shared/toggle.hpp"

#include "checker/explain/reducer.hpp"
#include "checker/models/shared/round_trips.hpp"
#include "checker/search/keys.hpp"

namespace linpoint::detail {

TimelineDecision ToggleModel::search(const Timeline& timeline, const Budget& budget) const {
  return search_by_key(*this, timeline, ToggleMachine(*this, timeline), budget);
}

Witness ToggleModel::reduce(const Violation& violation, Reducer& reducer) const {
  const BoundHistory& history = reducer.history();
  Witness witness = reducer.cut_short({reducer.fewest_keys(violation.ids)});
  if (KeyNumbers(*this, Timeline(history, witness.ids)).keys > 1) {
    return reducer.without_needless_reads(std::move(witness));
  }
  const RoundTrips trips(history, witness, [&](const Call& call) { return toggle(call); });
  const Indices counts = trips.droppable();
  for (std::size_t back = 1; back <= counts.size(); back += back / 4 + 1) {
    Indices shorter = trips.without(counts[counts.size() - back]);
    if (!reducer.fails(shorter, witness.cut)) continue;
    witness.ids = std::move(shorter);
    break;
  }
  return reducer.without_needless_reads(std::move(witness));
}

}  // namespace linpoint::detail
