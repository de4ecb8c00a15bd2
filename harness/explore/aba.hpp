// Tells whether a failure is due to ABA.
#pragma once

#include <optional>

#include "harness/explore/hunt.hpp"

namespace linpoint::detail {

/// Indices of events: a thread read a location, others changed it and changed it back, and then
/// that thread's CAS succeeded on it.
struct Aba {
  std::size_t read;
  std::size_t away;
  std::size_t back;
  std::size_t cas;
};

/// An ABA without which the failure does not happen: it goes away when that CAS is made to fail, as
/// one with a version tag would have.
std::optional<Aba> find_aba(Runner& runner, const Failure& failure);

/// Whether some thread read one value twice from a location that changed in between. A failure with
/// that in it often has a sibling that shows a stale CAS.
bool smells_of_aba(Runner& runner, const Failure& failure);

}  // namespace linpoint::detail
