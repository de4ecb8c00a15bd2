// Shows the harm in a plain read that races with a later write.
//
// No stale value can show it, since the read comes first. But with nothing to order the two, a
// processor may delay the read until after the write, even though the write waited for a flag that
// the reader set afterwards. So the run is repeated with the read returning the written value.
//
// That is tried only where the read leads to the write, through program order and reads-from.
// Anywhere else, an ordinary schedule can put the write first.
//
// With `Rules::load_buffering`, the same is tried for a relaxed load, which C++ and ARM allow. The
// store is made whichever value the load returns, so no value comes out of thin air.
#pragma once

#include "harness/explore/runner.hpp"

namespace linpoint::detail {

/// Reruns a trial that has just passed, once for each race in `Races::reruns`. If a rerun fails,
/// `trial` is changed to repeat that rerun.
RunResult try_future_reads(Runner& runner, Trial& trial);

}  // namespace linpoint::detail
