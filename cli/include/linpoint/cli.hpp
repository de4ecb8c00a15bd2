#pragma once

namespace linpoint {

/// The whole command line, for the subjects in this program. Returns the exit code.
/// Linking `linpoint::main` supplies a `main` that calls this.
int run_command_line(int argc, const char* const* argv);

}  // namespace linpoint
