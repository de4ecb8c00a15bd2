// The options that several of the commands that run subjects have, so that each is spelled once.
// Each writes to its argument, which must outlive it.
#pragma once

#include <linpoint/run.hpp>

#include "cli/command.hpp"

namespace linpoint::detail {

Option subjects_option(std::vector<std::string>& patterns);
Option threads_option(RunOptions& o);
/// `round` is the command's word for one execution.
Option ops_option(RunOptions& o, const std::string& round);
Option time_option(RunOptions& o, const std::string& help);
Option rounds_option(RunOptions& o, const std::string& round);
Option hang_option(RunOptions& o, const std::string& help);
Option seed_option(RunOptions& o);
Option save_option(RunOptions& o);
Option scenario_option(RunOptions& o);
Option jobs_option(RunOptions& o);
Option suppress_option(RunOptions& o);
/// Adds those that explore and run share: how to search, and under which rules.
void declare_search_options(Options& options, RunOptions& o);
/// An option whose value is one of `names`.
Option choice_option(const std::string& flag, const std::string& placeholder,
                     const std::vector<std::string>& names, const std::string& help,
                     std::string& target);

}  // namespace linpoint::detail
