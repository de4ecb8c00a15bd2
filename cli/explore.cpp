#include "harness/explore/explore.hpp"

#include <fmt/core.h>

#include "cli/run_options.hpp"
#include "cli/subject_command.hpp"
#include "harness/explore/explorer.hpp"

namespace linpoint::detail {
namespace {

class Explore final : public SubjectCommand {
 public:
  Explore() : SubjectCommand("schedule") {
    name = "explore";
    summary = "Run subjects under controlled schedules; shrink and trace a failure";
    examples = {"explore buggy/stack-aba", "explore 'set/*' --time 10s",
                "explore queue/michael-scott --strategy exhaustive --preemptions 2"};
    options.push_back(scenario_option(run_options_));
    declare_search_options(options, run_options_);
    options.push_back({"--force-memory", "",
                       "Use --memory even where a subject declares a stronger model",
                       [this](auto&) { run_options_.force_memory = true; }});
    keep_going_.declare(options);
  }

 private:
  Report run_subject(const Definition& subject, const RunOptions& run_options,
                     const OnProgress& on_progress) override {
    Report report = explore(subject, run_options, on_progress);
    if (given.find(" --memory ") != std::string::npos &&
        rules_for(subject, run_options).consistency() != consistency_named(run_options.memory)) {
      report.warnings.push_back(fmt::format(
          R"(--memory {} had no effect, since the subject declares memory("{}"). --force-memory overrides that.)",
          run_options.memory, subject.memory));
    }
    return report;
  }
};

}  // namespace

std::unique_ptr<Command> explore_command() { return std::make_unique<Explore>(); }

}  // namespace linpoint::detail
