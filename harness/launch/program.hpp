// A command under `linpoint run`: one program, or each case of a test suite.
#pragma once

#include "harness/launch/launcher.hpp"
#include "harness/results/supervise.hpp"

namespace linpoint::detail {

class ProgramUnderTest {
 public:
  /// Throws `Error` if the command cannot be run.
  explicit ProgramUnderTest(CommandLine command);

  /// The cases that the command selects; or if it is no test suite, one for the whole program.
  /// Throws `Error` if it selects none.
  const std::vector<TestCase>& cases(const RunOptions& options);
  /// " -- PROGRAM ARGUMENT...", quoted for a shell.
  std::string as_typed() const;

  Report run(const TestCase& test, const RunOptions& options,
             const OnProgress& on_progress = {}) const;
  /// Runs a saved failure's schedule on the case that it names.
  Report replay(const HistoryData& history, const RunOptions& options);
  /// The same under gdb, as `run_gdb` does.
  int debug(const std::string& gdb, const HistoryData& history, const RunOptions& options);

 private:
  const TestCase& case_of(const HistoryData& history, const RunOptions& options);
  std::vector<TestCase> list_cases(RunOptions options) const;
  Report search(const TestCase& test, const RunOptions& options, const HistoryData* saved,
                const OnProgress& on_progress) const;

  CommandLine command_;
  Executable file_;
  const Framework* framework_ = nullptr;  // Null unless it is a test suite.
  Launcher launcher_;
  std::vector<TestCase> cases_;
};

}  // namespace linpoint::detail
