// Shrinks a witness by dropping early round trips. A *flip* changes an object that has two states,
// and a *round trip* is a flip on and a flip off, such as an add and a remove of one key. Dropping
// k round trips means dropping the first k completed flips in each direction.
//
// That is sound if those flips are also the first k to respond. Flips in one direction are
// interchangeable, so some linearization then has those flips first. From their last response on,
// the state is the same without them. Read-only operations that began before that response may have
// seen a dropped flip, so they are dropped too. Pending flips must stay.
#pragma once

#include <array>
#include <functional>

#include "checker/models/shared/toggle.hpp"

namespace linpoint::detail {

class RoundTrips {
 public:
  /// The witness has one key.
  RoundTrips(const BoundHistory& history, const Witness& witness,
             const std::function<Toggle(const Call&)>& toggle_of);

  /// The numbers of round trips that may be dropped, in rising order. One flip on always stays.
  /// Otherwise a stale answer would look like a key that was never added.
  Indices droppable() const;
  /// The last response among the first `k` round trips.
  std::int64_t end_of(Index k) const;
  Indices without(Index k) const;

 private:
  const BoundHistory& history_;
  std::array<Indices, 2> flips_;  // On, then off.
  Indices pending_;
  Indices observers_;
};

}  // namespace linpoint::detail
