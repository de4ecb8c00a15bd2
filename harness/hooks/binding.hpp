// Points the calls of loaded libraries at the hooks. It changes the process for good, so it is for
// a child.
#pragma once

#include "harness/process/modules.hpp"

namespace linpoint::detail {

/// Whether it was compiled with -fsanitize=thread, and calls the sanitizer in another module.
bool is_instrumented(const Module& module);

/// For a subject on fibers: the locks, waits and frees of every library go through the hooks.
void bind_for_fibers();

/// For a whole program, whose calls of libc reach the hooks by themselves. Call it again when an
/// instrumented library has been loaded.
void bind_for_real_threads();

/// Resolves the C++ library's lazy imports, which each forked process would otherwise do again.
void bind_standard_library_now();

/// Whether the executable has an allocator linked into it, whose calls we cannot reach.
bool has_own_allocator();

}  // namespace linpoint::detail
