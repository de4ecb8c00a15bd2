// A subject's twin: the same source, compiled again with instrumentation (cmake/Instrument.cmake).
//
// The twins' symbols are private, so the linker cannot swap a function for its plain copy. Their
// static initializers do not run at start-up, only in a child process that asks for them.
#pragma once

#include <vector>

#include "harness/execution/range.hpp"
#include "harness/subject/definition.hpp"

namespace linpoint::detail {

/// Runs the twins' initializers, once in a process. Returns the subject's twin, or null.
const Definition* load_twin(const Definition& subject);

/// The twins' global variables.
std::vector<Range> twin_globals();

/// Whether the twins have thread-local variables, or call anything that might.
bool twins_need_thread_storage();

}  // namespace linpoint::detail
