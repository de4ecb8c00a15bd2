// Guards against a false alarm from synchronization that the memory model cannot see.
//
// Plain moves in inline assembly, functions without instrumentation, and prebuilt code behind a
// function pointer can all order memory without reaching any hook. They cannot do so without
// writing to it. So before a failure is blamed on weak memory, it is run again while memory is
// compared after each step with what that step announced.
//
// Most writes that nothing announces are plain data, such as a copy that the compiler has expanded.
// Such a write counts as synchronization in two cases:
// - No hook sees another thread touch its bytes, and yet another thread depends on it. That thread
//   writes there too, or goes another way when the write is hidden from it.
// - The hooks see atomic stores to its bytes, and no other use of them. Whatever reads those stores
//   is then unseen too.
#pragma once

#include <optional>

#include "harness/explore/runner.hpp"

namespace linpoint::detail {

/// If there is such a write, the return address of the last access before it. That address is null
/// if the write comes before every access.
std::optional<const void*> find_unseen_write(Runner& runner, const Trial& trial);

}  // namespace linpoint::detail
