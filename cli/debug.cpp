#include <filesystem>

#include "checker/formats/format.hpp"
#include "cli/output.hpp"
#include "cli/run_options.hpp"
#include "harness/explore/debuggee.hpp"
#include "harness/explore/explore.hpp"
#include "harness/launch/gdb.hpp"
#include "harness/launch/program.hpp"
#include "harness/subject/registry.hpp"

namespace linpoint::detail {
namespace {

class Debug final : public Command {
 public:
  Debug() {
    name = "debug";
    summary = "Run a saved failure's schedule under gdb, and stop at the failure";
    examples = {"debug linpoint-failures/buggy-stack-aba-seed1.json",
                "debug linpoint-failures/pool_test-seed1.json -- ./pool_test"};
    takes_program = true;
    options = {
        {"FILE", "", "A failure of explore or run", [this](auto& text) { path_ = text; }, true},
        {"--gdb", "COMMAND", "How to start gdb, such as 'gdb -tui' (default gdb)",
         [this](auto& text) { gdb_ = text; }},
        time_option(run_, "For exploring a scenario whose schedule no longer fits (default 2s)")};
  }

  int run() override {
    const auto saved = std::make_shared<const HistoryData>(read_history(path_));
    const bool is_of_run = saved->meta["executable"] == true;
    const std::string subject = string_of(saved->meta["subject"]);
    if (is_of_run && program.empty())
      throw Error(path_ + ": this is a failure of run, so give its program after --");
    if (!is_of_run && saved->meta["schedule"].is_null())
      throw Error(path_ + ": it has no schedule. Only a failure of explore or run has one");
    // That program calls linpoint::explore itself, as a GoogleTest case does.
    if (!is_of_run && !program.empty()) return debug_subject(*saved, program);
    if (!is_of_run && subject_named(subject) == nullptr)
      throw Error(path_ + ": this program has no subject '" + subject +
                  "'. Give the command that explores it after --");

    // The code may have changed. A replay finds the schedule that fails now.
    std::optional<ProgramUnderTest> tested;
    Report report = is_of_run ? tested.emplace(program).replay(*saved, run_) : replay(saved, run_);
    Output output;
    output.add(report);
    if (report.verdict != Verdict::violation) return output.finish();
    if (is_of_run) return tested->debug(gdb_, *report.history, run_);
    return debug_subject(*report.history,
                         {std::filesystem::read_symlink("/proc/self/exe"), "explore", subject});
  }

 private:
  int debug_subject(const HistoryData& history, const CommandLine& command) const {
    const Descriptor file = Descriptor::in_memory();
    write_all(file.number(), history_text(history));
    return run_gdb(gdb_, {std::string(kDebugVariable) + "=" + file.path()}, command);
  }

  std::string path_;
  std::string gdb_ = "gdb";
  RunOptions run_{.seed = 1, .save = ""};
};

}  // namespace

std::unique_ptr<Command> debug_command() { return std::make_unique<Debug>(); }

}  // namespace linpoint::detail
