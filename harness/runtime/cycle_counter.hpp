// Puts the processor's cycle counter on the simulated clock, in a program that was built without
// our prelude. Each `rdtsc` and `rdtscp` in instrumented code is overwritten with a breakpoint.
#pragma once

namespace linpoint::detail {

/// Does that for the modules that are loaded. Call it again when there are more.
void catch_cycle_counter(bool for_debugger);

}  // namespace linpoint::detail
