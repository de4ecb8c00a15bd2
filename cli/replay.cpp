#include "checker/check.hpp"
#include "cli/files.hpp"
#include "cli/output.hpp"
#include "harness/finding.hpp"

namespace linpoint::detail {
namespace {

class Replay final : public Command {
 public:
  Replay() {
    name = "replay";
    summary = "Check a saved failure again";
    examples = {"replay linpoint-failures/buggy-stack-aba-seed1.json"};
    options = {{"FILE", "", "Saved failures, or folders of them",
                [this](auto& text) { paths_.push_back(text); }, true, true}};
    declare_read_options(options, read_);
    output_.declare(options);
  }

  int run() override {
    for (const std::string& path : expand_folders(paths_)) {
      output_.add(or_error(path, false, [&] {
        const auto history = std::make_shared<const HistoryData>(read_history(path, read_));
        return judge(history, model_of(*history));
      }));
    }
    return output_.finish();
  }

 private:
  std::vector<std::string> paths_;
  ReadOptions read_;
  Output output_;
};

}  // namespace

std::unique_ptr<Command> replay_command() { return std::make_unique<Replay>(); }

}  // namespace linpoint::detail
