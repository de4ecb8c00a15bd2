#include "harness/explore/explore.hpp"

#include "checker/base/text.hpp"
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
    add_choice("--strategy", "NAME", names, listed(names, "or"), run_options_.strategy);
    options.push_back({"--preemptions", "N",
                       "The bound of pct (default 2), and of exhaustive if given",
                       [this](auto& text) {
                         run_options_.preemptions = static_cast<int>(parse_count(text, 0, 100));
                         run_options_.bound_preemptions = true;
                       }});
    options.push_back({"--scenario", "CALLS",
                       "Try only this, such as 'push(1); pop() push(2) | pop()'",
                       [this](auto& text) { run_options_.scenario = text; }});
    options.push_back(
        {"--jobs", "N", "Processes that search side by side (default 1)", [this](auto& text) {
           run_options_.jobs = static_cast<int>(parse_count(text, 1, kMostJobs));
         }});
    add_choice("--memory", "MODEL", {"c++", "sc"},
               "c++, or sc for interleavings only (default c++)", run_options_.memory);
    add_choice("--races", "POLICY", {"auto", "strict", "off"},
               "auto fails those that do harm; strict, any; or off", run_options_.races);
  }

 private:
  void add_choice(const std::string& flag, const std::string& word,
                  const std::vector<std::string>& names, const std::string& help,
                  std::string& target) {
    options.push_back({flag, word, help, [names, &target](auto& text) {
                         target = names[parse_choice(text, names)];
                       }});
  }

  Report run_subject(const Definition& subject, const OnProgress& on_progress) override {
    return explore(subject, run_options_, on_progress);
  }
};

}  // namespace

std::unique_ptr<Command> explore_command() { return std::make_unique<Explore>(); }

}  // namespace linpoint::detail
