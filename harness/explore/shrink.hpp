#pragma once

#include "harness/explore/hunt.hpp"

namespace linpoint::detail {

/// A failure of the same sort with fewer threads, operations and switches. One that is due to ABA
/// stays so.
Failure shrink(Runner& runner, Failure failure);

}  // namespace linpoint::detail
