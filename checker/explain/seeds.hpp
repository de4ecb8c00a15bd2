// Witnesses that grow from seeds, for models in which an operation depends on a few earlier ones.
//
// A model closes any completed operations, the seeds, to a neighbourhood: a history that is
// linearizable if the whole is. So the seeds can be chosen freely. They are taken from ever further
// around a suspect until their neighbourhood fails, and are then dropped by delta debugging, those
// that bring the most with them first. The cost is some hundreds of checks of that neighbourhood.
#pragma once

#include <functional>
#include <optional>
#include <unordered_set>

#include "checker/explain/reducer.hpp"

namespace linpoint::detail {

/// A neighbourhood in the making. It is cut in time where the last seed responds.
class Closure {
 public:
  Closure(const Timeline& timeline, const Indices& seeds);

  /// The first position that is invoked after the cut.
  Index end() const { return end_; }
  bool completed(Index p) const {
    return !timeline_.pending(p) && timeline_.op(p).response <= witness_.cut;
  }
  void keep(Index p);
  /// Calls `keep_needs` once for each completed operation that is kept, or that it keeps, and
  /// hands over the result.
  Witness close(const std::function<void(Index)>& keep_needs);

 private:
  const Timeline& timeline_;
  Witness witness_{.cut = std::numeric_limits<std::int64_t>::min()};
  std::unordered_set<Index> kept_;  // Empty while the witness is short enough to scan.
  Index end_ = 0;
};

/// The completed operations within `radius` positions of the interval of `centre`.
Indices seeds_around(const Timeline& timeline, Index centre, Index radius);
inline Index wider_radius(Index radius) { return radius * 2 + 2; }

using Neighbourhoods = std::function<Witness(const Indices& seeds)>;

/// A small neighbourhood that fails, if one is found. `timeline` has the violation's operations.
std::optional<Witness> failing_neighbourhood(const Timeline& timeline, const Violation& violation,
                                             const Neighbourhoods& close, const Reducer& reducer);

}  // namespace linpoint::detail
