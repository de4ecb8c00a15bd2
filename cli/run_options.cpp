#include "cli/run_options.hpp"

#include "cli/values.hpp"
#include "harness/results/supervise.hpp"

namespace linpoint::detail {

Option subjects_option(std::vector<std::string>& patterns) {
  return {.name = "SUBJECT",
          .placeholder = "",
          .help = "Names, or globs such as 'queue/*'",
          .take = [&patterns](auto& text) { patterns.push_back(text); },
          .required = true,
          .repeatable = true};
}

Option threads_option(RunOptions& o) {
  return {"--threads", "N", "Threads (default: varied)",
          [&o](auto& text) { o.threads = static_cast<int>(parse_count(text, 1, kMostThreads)); }};
}

Option ops_option(RunOptions& o, const std::string& round) {
  return {"--ops", "N", "Operations for each thread in a " + round + " (default: varied)",
          [&o](auto& text) { o.ops = static_cast<int>(parse_count(text, 1, INT32_MAX)); }};
}

Option seed_option(RunOptions& o) {
  return {"--seed", "N", "Repeat an earlier run's choices (default: random)",
          [&o](auto& text) { o.seed = parse_count(text, 0, UINT64_MAX); }};
}

Option save_option(RunOptions& o) {
  return {"--save", "DIR", "Where failures go (default linpoint-failures)",
          [&o](auto& text) { o.save = text; }};
}

Option scenario_option(RunOptions& o) {
  return {"--scenario", "CALLS", "Try only this, such as 'push(1); pop() push(2) | pop()'",
          [&o](auto& text) { o.scenario = text; }};
}

Option jobs_option(RunOptions& o) {
  return {"--jobs", "N", "Processes that search side by side (default 1)",
          [&o](auto& text) { o.jobs = static_cast<int>(parse_count(text, 1, kMostJobs)); }};
}

Option choice_option(const std::string& flag, const std::string& placeholder,
                     const std::vector<std::string>& names, const std::string& help,
                     std::string& target) {
  return {flag, placeholder, help,
          [names, &target](auto& text) { target = names[parse_choice(text, names)]; }};
}

}  // namespace linpoint::detail
