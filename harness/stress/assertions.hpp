#pragma once

namespace linpoint::detail {

/// From now on, a failed `assert` ends the child process with its message, and not with a bare
/// SIGABRT.
void report_assertions();

}  // namespace linpoint::detail
