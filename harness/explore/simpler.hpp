// The scenarios that are one cut simpler than a given one, for shrinking to try.
#pragma once

#include "harness/scenario/scenario.hpp"

namespace linpoint::detail {

inline constexpr std::ptrdiff_t kLongLane = 12;  // In calls.
inline constexpr std::size_t kManyCalls = 24;    // In a scenario.

/// Lane 0 is the prefill, and the threads follow.
Steps& lane_in(Scenario& scenario, std::size_t lane);
/// Those that the subject allows, each with its closing phase.
std::vector<Scenario> allowed(const Definition& subject, std::vector<Scenario> candidates);
/// The boldest first.
std::vector<Scenario> simpler(const Definition& subject, const Scenario& scenario);

}  // namespace linpoint::detail
