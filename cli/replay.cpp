#include "cli/files.hpp"
#include "cli/output.hpp"
#include "cli/run_options.hpp"
#include "cli/shard.hpp"
#include "harness/explore/explore.hpp"
#include "harness/launch/program.hpp"

namespace linpoint::detail {
namespace {

class Replay final : public Command {
 public:
  Replay() {
    name = "replay";
    summary = "Check a saved failure again, and run its schedule on today's code";
    examples = {"replay linpoint-failures/buggy-stack-aba-seed1.json",
                "replay linpoint-failures/pool_test-seed1.json -- ./pool_test"};
    takes_program = true;
    options = {{"FILE", "", "Saved failures, or folders of them",
                [this](auto& text) { paths_.push_back(text); }, true, true}};
    options.push_back(
        time_option(run_, "For exploring a scenario whose schedule no longer fits (default 2s)"));
    options.push_back({"--save", "DIR", "Where a new failure goes (default linpoint-failures)",
                       [this](auto& text) { run_.save = text; }});
    options.push_back(suppress_option(run_));
    declare_read_options(options, read_);
    shard_.declare(options);
    output_.declare(options);
  }

  int run() override {
    std::optional<ProgramUnderTest> tested;
    for (const std::string& path : shard_.share(expand_folders(paths_))) {
      Report report = or_error(path, false, [&] {
        const auto history = std::make_shared<const HistoryData>(read_one_of(paths_, path, read_));
        if (program.empty()) return replay(history, run_);
        if (!tested) tested.emplace(program);
        return tested->replay(*history, run_);
      });
      report.rerun = rerun(path) + (tested ? tested->as_typed() : "");
      output_.add(report);
    }
    return output_.finish();
  }

 private:
  std::vector<std::string> paths_;
  ReadOptions read_;
  RunOptions run_{.seed = 1};
  Shard shard_;
  Output output_;
};

}  // namespace

std::unique_ptr<Command> replay_command() { return std::make_unique<Replay>(); }

}  // namespace linpoint::detail
