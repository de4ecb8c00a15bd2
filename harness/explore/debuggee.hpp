// The side of `linpoint debug` that runs inside the debugger: one schedule, in this very process.
#pragma once

#include <string_view>

#include "harness/explore/runner.hpp"

namespace linpoint::detail {

/// The environment variable that gives a subject the path of the failure to debug. A program under
/// `run` gets the path in its `Request` instead.
inline constexpr const char* kDebugVariable = "LINPOINT_DEBUG";

/// We stop in the debugger with a breakpoint instruction, and put this value in rax so that the
/// debugger's script knows the stop as ours. rdx then has the return address into the user's frame,
/// or 0, and rcx has the number of calls that are inlined there.
inline constexpr std::uint64_t kMarkOfOurStop = 0x6c696e706f696e74;

bool is_being_debugged();

/// Says `why` on standard error, and stops until the user goes on.
void stop_in_debugger(std::string_view why);

/// Runs the schedule in a saved failure's meta, stops at the failure, and ends the process. Throws
/// `Error` if the meta is ill-formed.
[[noreturn]] void run_for_debugger(Runner& runner, const Value& meta);

/// If a debugger has started this process for a failure of this subject, calls `run_for_debugger`
/// with real threads. Otherwise does nothing.
void debug_if_asked(const Definition& subject);

}  // namespace linpoint::detail
