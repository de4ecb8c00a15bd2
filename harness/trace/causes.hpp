// Chooses the steps of a whole program's run that explain its failure, however early they were.
#pragma once

#include <set>

#include "harness/trace/pauses.hpp"
#include "harness/trace/story.hpp"

namespace linpoint::detail {

struct Causes {
  std::set<std::size_t> steps;  // Indices of events.
  std::vector<Pause> preemptions;
  std::size_t preemptions_left_out = 0;
};

/// Includes the events that have marks, and may mark more.
Causes find_causes(TracedRun& run);

}  // namespace linpoint::detail
