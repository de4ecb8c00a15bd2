#include "harness/explore/explore.hpp"

#include "checker/base/text.hpp"
#include "cli/run_options.hpp"
#include "cli/subject_command.hpp"
#include "cli/values.hpp"
#include "harness/strategies/strategy.hpp"

namespace linpoint::detail {
namespace {

class Explore final : public SubjectCommand {
 public:
  Explore() : SubjectCommand("schedule") {
    name = "explore";
    summary = "Run subjects under controlled schedules; shrink and trace a failure";
    examples = {"explore buggy/stack-aba", "explore 'set/*' --time 10s",
                "explore queue/michael-scott --strategy exhaustive --preemptions 2"};
    std::vector<std::string> names{"auto"};
    for (const StrategyType& type : strategy_types()) names.push_back(type.name);
    RunOptions& o = run_options_;
    options.insert(
        options.end(),
        {
            choice_option("--strategy", "NAME", names, listed(names, "or"), o.strategy),
            {"--preemptions", "N", "The bound of pct (default 2), and of exhaustive if given",
             [&o](auto& text) {
               o.preemptions = static_cast<int>(parse_count(text, 0, 100));
               o.bound_preemptions = true;
             }},
            scenario_option(o),
            jobs_option(o),
            choice_option("--memory", "MODEL", {"c++", "sc"},
                          "c++, or sc for interleavings only (default c++)", o.memory),
            choice_option("--races", "POLICY", {"auto", "strict", "off"},
                          "auto fails those that do harm; strict, any; or off", o.races),
        });
  }

 private:
  Report run_subject(const Definition& subject, const OnProgress& on_progress) override {
    return explore(subject, run_options_, on_progress);
  }
};

}  // namespace

std::unique_ptr<Command> explore_command() { return std::make_unique<Explore>(); }

}  // namespace linpoint::detail
