// A standard input that is a pipe can be read only once, but every schedule must get all of it.
#pragma once

#include <sys/types.h>

#include <string>

namespace linpoint::detail {

/// If standard input is still that pipe, reads the rest of it into the file at `path`, and makes
/// that file standard input.
void take_piped_input(const std::string& path, ino_t pipe);

}  // namespace linpoint::detail
