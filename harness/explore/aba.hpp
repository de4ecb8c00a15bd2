// Tells whether a failure is due to ABA.
#pragma once

#include <optional>

#include "harness/explore/runner.hpp"
#include "harness/trace/round_trips.hpp"

namespace linpoint::detail {

/// An ABA without which the failure does not happen: it goes away when that CAS is made to fail, as
/// one with a version tag would have.
std::optional<RoundTrip> find_aba(Runner& runner, const Counterexample& found);

/// Whether some thread read one value twice from a location that changed in between. A failure with
/// that in it often has a sibling that shows a stale CAS.
bool has_round_trip(Runner& runner, const Counterexample& found);

}  // namespace linpoint::detail
