#include <fmt/core.h>

#include "checker/explain/narrator.hpp"
#include "checker/models/mutex.hpp"

namespace linpoint::detail {

Witness MutexModel::reduce(const Violation& violation, Reducer& reducer) const {
  if (!only_toggles(Timeline(reducer.history(), violation.ids)))
    return Model::reduce(violation, reducer);
  return ToggleModel::reduce(violation, reducer);
}

Explanation MutexModel::explain(const BoundHistory& history, const Witness& witness,
                                Decider /*decide*/) const {
  const Narrator say(*this, history, witness);
  const Call culprit = history.call(witness.culprit);
  if (!say.where([&](const Call& call) { return call.args != culprit.args; }).empty())
    return say.no_order_fits();
  if (!only_toggles(Timeline(history, witness.ids)) || read_only(culprit))
    return say.no_order_fits();
  Indices same =
      say.where([&](const Call& call) { return step(call) == step(culprit) && !call.pending; });
  std::erase_if(same, [&](Index id) {
    return id == witness.culprit || history.op(id).response > witness.cut;
  });
  const bool acquires = step(culprit).kind == LockStep::Kind::acquire;
  if (same.empty()) {
    if (acquires) return say.no_order_fits();
    return {"phantom",
            "the mutex was released while it was free",
            {fmt::format("No acquire fits before {}.", say.op(witness.culprit))}};
  }
  return {"duplicated",
          acquires ? "the mutex had two holders at once" : "the mutex was released twice",
          {fmt::format("{} and {} both succeeded.", say.op(same.back()), say.op(witness.culprit)),
           fmt::format("No {} is left to fit between them.", acquires ? "release" : "acquire")}};
}

}  // namespace linpoint::detail
