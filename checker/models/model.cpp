#include "checker/models/model.hpp"

#include "checker/explain/narrator.hpp"

namespace linpoint::detail {

Witness Model::reduce(const Violation& violation, Reducer& reducer) const {
  return reducer.trim({violation.ids});
}

Explanation Model::explain(const BoundHistory& history, const Witness& witness,
                           Decider /*decide*/) const {
  return Narrator(*this, history, witness).no_order_fits();
}

}  // namespace linpoint::detail
