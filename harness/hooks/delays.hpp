// Random short delays inside a subject's operations. Under stress, they widen the windows in which
// a race can happen.
#pragma once

#include <cstdint>

namespace linpoint::detail {

/// From now on, delays this thread about once in `period` accesses, or never if that is 0.
/// `crowded` says that there are more threads than cores; a delay then gives the core to another
/// thread.
void set_delays(std::uint64_t seed, std::uint32_t period, bool crowded);

void maybe_delay();

}  // namespace linpoint::detail
