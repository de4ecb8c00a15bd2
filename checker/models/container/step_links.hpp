// Two constraints between neighbouring steps of a container that a timeline cannot express.
#pragma once

#include <vector>

#include "checker/models/container/model.hpp"

namespace linpoint::detail {

class StepLinks {
 public:
  StepLinks(const ContainerModel& model, const Timeline& timeline);

  bool any() const { return !links_.empty(); }
  /// Nothing may come between the step at `p - 1` and this one. That holds within an atomic batch,
  /// and between a take and an add that both wait for good, since they wait in the same state.
  bool glued(Index p) const { return p < links_.size() && links_[p] == Link::glued; }
  /// The add at `p` can take effect only after that at `p - 1`: they are of one pending batch.
  bool chained(Index p) const { return p < links_.size() && links_[p] == Link::chained; }
  bool involves(Index p) const { return glued(p) || glued(p + 1) || chained(p) || chained(p + 1); }

  bool respected_by(const Indices& order) const;

 private:
  enum class Link : std::uint8_t { none, glued, chained };

  std::vector<Link> links_;  // By position; empty if there are none.
};

}  // namespace linpoint::detail
