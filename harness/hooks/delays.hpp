// Random short delays inside a subject's operations, which widen its windows under stress.
#pragma once

#include <cstdint>

namespace linpoint::detail {

/// Delays this thread about once in `period` accesses from now on; never, for 0. With `crowded`,
/// threads outnumber cores, so a delay gives the core away.
void set_delays(std::uint64_t seed, std::uint32_t period, bool crowded);

void maybe_delay();

}  // namespace linpoint::detail
