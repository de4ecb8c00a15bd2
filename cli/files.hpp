// The options that name history files and say how to read them.
#pragma once

#include "checker/formats/format.hpp"
#include "cli/command.hpp"

namespace linpoint::detail {

void declare_read_options(Options& options, ReadOptions& read);

/// Replaces each folder by the histories in it and below, in order of name. A folder with none
/// stays, and fails to be read.
std::vector<std::string> expand_folders(const std::vector<std::string>& paths);

/// Reads one of the files that `paths` expand to. If the file was found in a folder, and not named
/// itself, each option applies only if it fits that file.
HistoryData read_one_of(const std::vector<std::string>& paths, const std::string& file,
                        ReadOptions read);

}  // namespace linpoint::detail
