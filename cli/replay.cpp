#include "cli/files.hpp"
#include "cli/output.hpp"
#include "cli/shard.hpp"
#include "cli/values.hpp"
#include "harness/explore/explore.hpp"

namespace linpoint::detail {
namespace {

class Replay final : public Command {
 public:
  Replay() {
    name = "replay";
    summary = "Check a saved failure again, and run its schedule on today's code";
    examples = {"replay linpoint-failures/buggy-stack-aba-seed1.json"};
    options = {{"FILE", "", "Saved failures, or folders of them",
                [this](auto& text) { paths_.push_back(text); }, true, true}};
    options.push_back({"--time", "DURATION",
                       "For exploring a scenario whose schedule no longer fits (default 2s)",
                       [this](auto& text) { run_.seconds = parse_duration(text); }});
    options.push_back({"--save", "DIR", "Where a new failure goes (default linpoint-failures)",
                       [this](auto& text) { run_.save = text; }});
    declare_read_options(options, read_);
    shard_.declare(options);
    output_.declare(options);
  }

  int run() override {
    for (const std::string& path : shard_.share(expand_folders(paths_))) {
      Report report = or_error(path, false, [&] {
        return replay(std::make_shared<const HistoryData>(read_one_of(paths_, path, read_)), run_);
      });
      report.rerun = rerun(path);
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
