// Guards against a false alarm from synchronization that the memory model cannot see.
//
// Plain moves in inline assembly, functions without instrumentation, and prebuilt code behind a
// function pointer can all order memory without reaching any hook. They cannot do so without
// writing to it. So before a failure is blamed on weak memory, it is run again while all memory is
// compared after each step with what that step announced.
#pragma once

#include "harness/explore/runner.hpp"

namespace linpoint::detail {

/// The last access before a write that nothing announced; null if there was no such write.
const void* find_unseen_write(Runner& runner, const Trial& trial);

}  // namespace linpoint::detail
