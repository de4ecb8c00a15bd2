// Finds histories in folders, which may be Jepsen's stores.
//
// A store has a folder for each run. That folder has up to three copies of the run's history, the
// history again by key under independent/, the results, and the nodes' logs. We want just one
// history from each run.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace linpoint::detail {

/// The histories in a folder and below, in order of name, with one for each run of Jepsen.
std::vector<std::string> histories_in(const std::filesystem::path& folder);

/// Whether the file is the history of a run that Jepsen itself checked key by key.
bool is_independent_run(const std::filesystem::path& file);

}  // namespace linpoint::detail
