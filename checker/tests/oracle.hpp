// The definition of linearizability, as code: try every order.
#pragma once

#include <algorithm>
#include <vector>

#include "checker/models/model.hpp"

namespace linpoint::detail::testing {

class Oracle {
 public:
  Oracle(const Model& model, const BoundHistory& history) : model_(model), history_(history) {}

  /// Whether these operations have a legal order. Those open at `cut` count as pending.
  bool linearizable(const Indices& ids, std::int64_t cut = kNever) {
    left_.clear();
    std::ranges::copy_if(ids, std::back_inserter(left_),
                         [&](Index id) { return op(id).invoke <= cut; });
    order_.clear();
    cut_ = cut;
    return extend();
  }

 private:
  const Op& op(Index id) const { return history_.data.ops[id]; }
  bool pending(Index id) const { return op(id).pending || op(id).response > cut_; }

  bool precedes(Index a, Index b) const {
    if (pending(a)) return false;
    const bool one_thread = op(a).thread != kNone && op(a).thread == op(b).thread;
    return op(a).response < op(b).invoke ||
           (one_thread && std::tuple(op(a).invoke, op(a).response, a) <
                              std::tuple(op(b).invoke, op(b).response, b));
  }

  bool legal() const {
    const auto reference = model_.reference();
    return std::ranges::all_of(order_, [&](Index id) {
      Call call = history_.call(id);
      call.pending = pending(id);
      return reference->apply(call, op(id).thread);
    });
  }

  bool extend() {
    if (std::ranges::all_of(left_, [&](Index id) { return pending(id); })) return true;
    for (const Index id : std::vector<Index>(left_)) {
      if (std::ranges::any_of(left_, [&](Index other) { return precedes(other, id); })) continue;
      std::erase(left_, id);
      order_.push_back(id);
      if (legal() && extend()) return true;
      order_.pop_back();
      left_.push_back(id);
    }
    return false;
  }

  const Model& model_;
  const BoundHistory& history_;
  std::int64_t cut_ = kNever;
  std::vector<Index> left_;
  std::vector<Index> order_;
};

}  // namespace linpoint::detail::testing
