#pragma once

#include <vector>

#include "harness/trace/tracer.hpp"

namespace linpoint::detail {

/// Indices of events: a thread read a location, others changed it and changed it back, and then
/// that thread found it as before. If it found that with a CAS, this may be an ABA.
struct RoundTrip {
  std::size_t read;
  std::size_t away;
  std::size_t back;
  std::size_t again;
};

std::vector<RoundTrip> round_trips(const std::vector<Event>& events);

}  // namespace linpoint::detail
