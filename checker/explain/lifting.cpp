// Maps a result in terms of steps, which the engines see, back to the calls that were recorded. See
// `Lowering`.
#include "checker/explain/witness.hpp"

#include <algorithm>
#include <functional>

namespace linpoint::detail {

Indices lifted_order(const BoundHistory& history, Indices order) {
  if (!history.lowering) return order;
  for (Index& id : order) id = history.call_of(id);
  // An engine may put pending calls after a waiting one, where they are not needed.
  const auto waits = [&](Index id) { return history.calls().op(id).waiting; };
  order.erase(std::remove_if(std::ranges::find_if(order, waits), order.end(), std::not_fn(waits)),
              order.end());
  return order;
}

Witness lifted_witness(const BoundHistory& history, Witness witness) {
  if (!history.lowering) return witness;
  for (Index& id : witness.ids) id = history.call_of(id);
  witness.ids.erase(std::unique(witness.ids.begin(), witness.ids.end()), witness.ids.end());
  history.calls().sort(witness.ids);
  witness.culprit = history.call_of(witness.culprit);
  witness.order = lifted_order(history, std::move(witness.order));
  return witness;
}

}  // namespace linpoint::detail
