// Finds small witnesses for models in which an operation depends on only a few earlier ones.
//
// Given any completed operations, the *seeds*, such a model can add all that they depend on. The
// result is their *neighbourhood*: a smaller history that is linearizable if the whole is. So any
// neighbourhood that fails is a witness, however its seeds were chosen.
//
// We take seeds from ever further around a suspect, until their neighbourhood fails. Then we drop
// seeds by delta debugging, starting with those that have the largest neighbourhoods. The cost is
// some hundreds of checks of that neighbourhood.
#pragma once

#include <functional>
#include <optional>
#include <unordered_set>

#include "checker/explain/reducer.hpp"

namespace linpoint::detail {

/// A neighbourhood that is being built. It is cut in time at the last response of a seed:
/// operations that are open then count as pending.
class Closure {
 public:
  Closure(const Timeline& timeline, const Indices& seeds);

  /// The first position that is invoked after the cut.
  Index end() const { return end_; }
  bool completed(Index p) const {
    return !timeline_.pending(p) && timeline_.op(p).response <= witness_.cut;
  }
  void keep(Index p);
  /// Calls `keep_needs` once for each completed operation that is kept, including those that
  /// `keep_needs` itself keeps. Returns the finished neighbourhood.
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
