#include "harness/explore/explore.hpp"

#include "cli/run_options.hpp"
#include "cli/subject_command.hpp"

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
  }

 private:
  Report run_subject(const Definition& subject, const OnProgress& on_progress) override {
    return explore(subject, run_options_, on_progress);
  }
};

}  // namespace

std::unique_ptr<Command> explore_command() { return std::make_unique<Explore>(); }

}  // namespace linpoint::detail
