// The runtime's own variables and heap.
//
// They are apart from the program's, so that it cannot tell what we allocate. Once shared, they are
// the same memory in every process that is forked, and so outlast each schedule. The heap has no
// lock, since only one thread of one process uses it at a time.
#pragma once

#include <sys/types.h>

#include "harness/hooks/memory.hpp"

namespace linpoint::detail {

extern const HostAllocator kOwnAllocator;

void share_own_memory();
/// Calls `fork`, and gives the child a private copy of that memory.
pid_t fork_with_own_copy(pid_t (*fork)());

}  // namespace linpoint::detail
