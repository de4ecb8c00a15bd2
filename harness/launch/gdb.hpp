// Starts gdb on a process that will run one saved schedule. debuggee.hpp is the other side.
#pragma once

#include "harness/launch/frameworks.hpp"

namespace linpoint::detail {

/// `gdb` is a command for the shell. `settings` are the words that env is given before the program,
/// such as "NAME=VALUE". Returns gdb's exit status. Throws `Error` if it cannot be started.
int run_gdb(const std::string& gdb, const CommandLine& settings, const CommandLine& program);

}  // namespace linpoint::detail
