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

void forget_result_if_nil(Op& read) {
  if (!read.has_result || !read.result.is_null()) return;
  read.response = kNever;
  read.pending = true;
  read.has_result = false;
}

}  // namespace linpoint::detail
