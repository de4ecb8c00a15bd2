// The side of `linpoint debug` that runs inside the debugger: one schedule, in this very process.
#pragma once

#include <string_view>

#include "harness/explore/runner.hpp"

namespace linpoint::detail {

/// For a subject, this holds the path of the failure. A program is told by its `Request`.
inline constexpr const char* kDebugVariable = "LINPOINT_DEBUG";

/// A stop of ours is a breakpoint instruction, with this in rax. Then rdx has the return address
/// into the user's frame, or 0, and rcx has the number of calls that are inlined there.
inline constexpr std::uint64_t kMarkOfOurStop = 0x6c696e706f696e74;

bool is_being_debugged();

/// Says `why` on standard error, and stops until the user goes on.
void stop_in_debugger(std::string_view why);

/// Runs the schedule in a saved failure's meta, stops at the failure, and ends the process. Throws
/// `Error` if the meta is ill-formed.
[[noreturn]] void run_for_debugger(Runner& runner, const Value& meta);

/// Does that on real threads, if a debugger has started this process for a failure of this subject.
void debug_if_asked(const Definition& subject);

}  // namespace linpoint::detail
