// The options that name history files and say how to read them.
#pragma once

#include "checker/formats/format.hpp"
#include "cli/command.hpp"

namespace linpoint::detail {

void declare_read_options(Options& options, ReadOptions& read);

/// Replaces each folder by the histories in it and below, in order of name. A folder with none
/// stays, and fails to be read.
std::vector<std::string> expand_folders(const std::vector<std::string>& paths);

}  // namespace linpoint::detail
