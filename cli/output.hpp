// Where reports go, and the exit code that they add up to.
#pragma once

#include <array>
#include <cstdio>

#include "checker/report/document.hpp"
#include "cli/command.hpp"
#include "harness/results/supervise.hpp"

namespace linpoint::detail {

/// Prints and flushes. Throws `Error` if that fails, unless the reader has merely closed the pipe,
/// as `head` does.
void print(std::string_view text, std::FILE* stream = stdout);

class Output {
 public:
  /// --json, and an option for each kind of document.
  void declare(Options& options);
  void declare_json(Options& options);
  bool json() const { return json_; }

  /// Shows a status line, which the next call replaces. Does nothing unless on a terminal.
  void progress(const std::string& line);
  /// A callback that shows, by `progress`, how far a run that starts now has got. `round` is the
  /// command's word for one execution.
  OnProgress progress_of(const std::string& name, double seconds, const std::string& round);
  void add(const Report& report);
  /// Prints the summary, writes the documents, and returns the exit code.
  int finish();
  int exit_code() const;

 private:
  std::size_t total(Verdict verdict) const { return totals_[static_cast<std::size_t>(verdict)]; }
  /// Prints. If that fails, it notes the failure for the exit code and goes on, so that the
  /// documents are still written.
  void show(std::string_view text, std::FILE* stream = stdout);

  bool json_ = false;
  bool has_lost_output_ = false;
  bool progress_shown_ = false;
  std::array<std::size_t, 4> totals_{};
  std::vector<std::string> commands_;
  std::vector<std::pair<std::string, std::unique_ptr<Document>>> documents_;  // By path.
};

}  // namespace linpoint::detail
