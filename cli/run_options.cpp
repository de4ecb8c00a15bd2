#include "cli/run_options.hpp"

#include "checker/base/text.hpp"
#include "cli/values.hpp"
#include "harness/explore/suppressions.hpp"
#include "harness/results/supervise.hpp"
#include "harness/strategies/strategy.hpp"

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

Option time_option(RunOptions& o, const std::string& help) {
  return {"--time", "DURATION", help, [&o](auto& text) { o.seconds = parse_duration(text); }};
}

Option rounds_option(RunOptions& o, const std::string& round) {
  return {"--" + round + "s", "N", "Stop after this many, if --time has not run out",
          [&o](auto& text) { o.rounds = parse_count(text, 1, UINT64_MAX); }};
}

Option hang_option(RunOptions& o, const std::string& help) {
  return {"--hang-timeout", "DURATION", help,
          [&o](auto& text) { o.hang_seconds = parse_duration(text); }};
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

Option suppress_option(RunOptions& o) {
  return {.name = "--suppress",
          .placeholder = "FILE",
          .help = "Pass over the failures that this ThreadSanitizer suppression file names",
          .take =
              [&o](auto& text) {
                std::ranges::copy(read_suppressions(text), std::back_inserter(o.suppressions));
              },
          .repeatable = true};
}

void declare_search_options(Options& options, RunOptions& o) {
  std::vector<std::string> names{"auto"};
  for (const StrategyType& type : strategy_types()) names.push_back(type.name);
  options.insert(
      options.end(),
      {
          choice_option("--strategy", "NAME", names, listed(names, "or"), o.strategy),
          {"--preemptions", "N", "The bound of pct (default 2), and of exhaustive if given",
           [&o](auto& text) {
             o.preemptions = static_cast<int>(parse_count(text, 0, 100));
             o.bound_preemptions = true;
           }},
          jobs_option(o),
          choice_option("--memory", "MODEL", {"c++", "x86", "sc"},
                        "c++, x86, or sc for interleavings only (default c++)", o.memory),
          choice_option("--races", "POLICY", {"auto", "strict", "off"},
                        "auto fails those that do harm; strict, any; or off", o.races),
          {"--max-delay", "DURATION",
           "How long a thread that could run may be held back (run: 50ms)",
           [&o](auto& text) { o.max_delay = text == "0" ? 0 : parse_duration(text); }},
          suppress_option(o),
          {"--cover-all", "", "Count system and third-party headers too in what a pass reached",
           [&o](auto&) { o.cover_all = true; }},
      });
}

Option choice_option(const std::string& flag, const std::string& placeholder,
                     const std::vector<std::string>& names, const std::string& help,
                     std::string& target) {
  return {flag, placeholder, help,
          [names, &target](auto& text) { target = names[parse_choice(text, names)]; }};
}

}  // namespace linpoint::detail
