// Tells whether a failure is due to ABA.
#pragma once

#include <optional>

#include "harness/explore/runner.hpp"
#include "harness/trace/round_trips.hpp"

namespace linpoint::detail {

/// Finds an ABA that causes the failure. The test is to make that CAS fail, as it would have with a
/// version tag, and to see the failure go away.
std::optional<RoundTrip> find_aba(Runner& runner, const Counterexample& found);

/// Whether some thread read the same value twice from a location that changed in between. If so, a
/// search for more failures often finds one in which a CAS is fooled, which is clearer to report.
bool has_round_trip(Runner& runner, const Counterexample& found);

}  // namespace linpoint::detail
