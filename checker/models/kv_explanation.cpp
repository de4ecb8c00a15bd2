// Witnesses and words for a map.
#include <algorithm>

#include "checker/base/text.hpp"
#include "checker/explain/narrator.hpp"
#include "checker/models/kv.hpp"

namespace linpoint::detail {

Witness KvModel::reduce(const Violation& violation, Reducer& reducer) const {
  if (detail::spans_keys(*this, reducer.history(), violation.ids))
    return Model::reduce(violation, reducer);
  return OverwritingModel::reduce(violation, reducer);
}

Explanation KvModel::explain(const BoundHistory& history, const Witness& witness,
                             Decider decide) const {
  if (detail::spans_keys(*this, history, witness.ids))
    return Model::explain(history, witness, decide);
  const auto appends = [&](Index id) { return history.call(id).verb == kAppend; };
  if (std::ranges::none_of(history.chronological, appends))
    return OverwritingModel::explain(history, witness, decide);
  // A string can be built in many ways, so "never written" and "overwritten" do not apply.
  const Narrator say(*this, history, witness);
  const std::string seen =
      appendable_text(observed(history.call(witness.culprit)).value_or(Value()));
  const bool overwrites =
      !say.where([](const Call& call) { return call.verb != kAppend && call.verb != kGet; })
           .empty();
  for (const Index id : witness.ids) {
    if (overwrites || !appends(id) || !history.precedes(id, witness.culprit)) continue;
    const Value piece = history.call(id).arg(1);
    if (seen.find(piece.as_string()) != std::string::npos) continue;
    return {"lost",
            "a read misses the append of " + brief(piece),
            {say.must_come_first(id, witness.culprit),
             "Nothing that could have come between them overwrote the key."}};
  }
  return say.no_order_fits(overwrites && read_only(history.call(witness.culprit)) ? "stale-read"
                                                                                  : "other");
}

}  // namespace linpoint::detail
