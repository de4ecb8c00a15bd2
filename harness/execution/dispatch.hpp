// Hands the subject's system calls to a function of ours, while `Running::trap` points to a 1.
#pragma once

#include "harness/platform/system_call.hpp"

namespace linpoint::detail {

struct Run;

/// From now on, `handle` gets the calls that are caught, and returns their results. Call it again
/// when more modules have been loaded.
void handle_system_calls(long (*handle)(Run&, const SystemCall&));

/// Starts to catch this real thread's calls. A new thread or process must ask again. Returns false
/// if the system does not allow it.
bool catch_system_calls();
void stop_catching_system_calls();

}  // namespace linpoint::detail
