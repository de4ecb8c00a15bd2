#include <fmt/core.h>

#include "checker/base/text.hpp"
#include "cli/keep_going.hpp"
#include "cli/output.hpp"
#include "cli/run_options.hpp"
#include "cli/shard.hpp"
#include "harness/launch/program.hpp"

namespace linpoint::detail {
namespace {

class RunProgram final : public Command {
 public:
  RunProgram() {
    name = "run";
    summary = "Explore a whole program or test suite that was built with -fsanitize=thread";
    examples = {"run -- ./pool_test", "run --time 10s -- ./pool_test --gtest_filter='Shutdown.*'"};
    RunOptions& o = run_options_;
    options = {
        time_option(o,
                    "For the program, or for each test case; a failure ends it early (default 2s)"),
        seed_option(o),
        rounds_option(o, "schedule"),
        save_option(o),
        hang_option(o, "How long a thread may reach no switch point (default 5s)"),
    };
    declare_search_options(options, o);
    keep_going_.declare(options);
    shard_.declare(options);
    output_.declare(options);
    takes_program = true;
  }

  int run() override {
    if (program.empty()) throw Error("run needs a program after --, as in: run -- ./my_test");
    run_options_ = settled(run_options_);
    std::optional<ProgramUnderTest> tested;
    std::vector<TestCase> cases;
    const Report lookup = or_error(program[0], true, [&] {
      cases = tested.emplace(program).cases(run_options_);
      return Report();
    });
    if (cases.empty()) output_.add(lookup);
    for (const TestCase& test : shard_.share(cases, run_options_)) {
      keep_going_.search(run_options_, output_, [&](const RunOptions& own) {
        const OnProgress show = output_.progress_of(test.name, own.seconds, "schedule");
        Report report = or_error(test.name, true, [&] { return tested->run(test, own, show); });
        report.rerun = fmt::format("{} run{} --seed {} --{}", shell_quoted(program_invocation_name),
                                   given, *own.seed, quoted_words(test.command));
        return report;
      });
    }
    return output_.finish();
  }

 private:
  RunOptions run_options_;
  KeepGoing keep_going_;
  Shard shard_;
  Output output_;
};

}  // namespace

std::unique_ptr<Command> run_command() { return std::make_unique<RunProgram>(); }

}  // namespace linpoint::detail
