// Sets up a child process to explore a subject's instrumented build, on fibers.
#pragma once

#include "harness/explore/runner.hpp"

namespace linpoint::detail {

/// A process can have only one runner. It is never destroyed, because its fibers may have stopped
/// in the middle of the subject's code. Throws `Error` if the subject has no instrumented build.
Runner& make_runner(const Definition& subject, Journal& journal, bool for_debugger = false);

}  // namespace linpoint::detail
