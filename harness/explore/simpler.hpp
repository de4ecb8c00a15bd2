// The scenarios that are one step simpler than a given one, for shrinking to try.
#pragma once

#include "harness/scenario/scenario.hpp"

namespace linpoint::detail {

inline constexpr std::ptrdiff_t kLongList = 12;  // In calls.
inline constexpr std::size_t kManyCalls = 24;    // In a scenario.

/// One of the scenario's lists of calls. List 0 is the prefill, and list 1 is that of thread 0.
Steps& call_list(Scenario& scenario, std::size_t list);
/// The candidates that the subject allows, each with its closing phase added.
std::vector<Scenario> allowed(const Definition& subject, std::vector<Scenario> candidates);
/// The scenarios that are cut down most come first.
std::vector<Scenario> simpler(const Definition& subject, const Scenario& scenario);

}  // namespace linpoint::detail
