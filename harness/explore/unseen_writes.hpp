// Guards against a false alarm from synchronization that the memory model cannot see.
//
// Plain moves in inline assembly, functions without instrumentation, and prebuilt code behind a
// function pointer can all order memory without reaching any hook. They cannot do so without
// writing to it. So before a failure is blamed on weak memory, it is run again while memory is
// compared after each step with what that step announced.
//
// Most writes that nothing announces are plain data, such as a copy that the compiler has expanded.
// One counts as synchronization only if no hook sees another thread touch its bytes, and yet
// another thread depends on it: that thread writes there too, or goes another way when the write is
// hidden from it. It also counts if the hooks see nothing but atomic stores to its bytes.
#pragma once

#include <optional>

#include "harness/explore/runner.hpp"

namespace linpoint::detail {

/// If there is such a write, the return address of the last access before it. That address is null
/// if the write comes before every access.
std::optional<const void*> find_unseen_write(Runner& runner, const Trial& trial);

}  // namespace linpoint::detail
