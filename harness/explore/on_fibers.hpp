// Sets up a child process to explore a subject's instrumented build, on fibers.
#pragma once

#include "harness/explore/runner.hpp"

namespace linpoint::detail {

/// There can be one in a process. It is never destroyed, since its fibers may be in the middle of
/// anything. Throws `Error` if the subject has no instrumented build.
Runner& make_runner(const Definition& subject, Journal& journal, bool for_debugger = false);

}  // namespace linpoint::detail
