// Where reports go, and the exit code that they add up to.
#pragma once

#include <array>

#include "checker/report/document.hpp"
#include "cli/command.hpp"
#include "harness/results/supervise.hpp"

namespace linpoint::detail {

/// Writes to standard output at once. Throws `Error` if that fails.
void print(std::string_view text);

class Output {
 public:
  /// --json, and an option for each kind of document.
  void declare(Options& options);
  void declare_json(Options& options);
  bool json() const { return json_; }

  /// Shows one line that the next replaces, on a terminal only.
  void progress(const std::string& line);
  /// Shows so the progress of a run that starts now. `round` is the word for one execution.
  OnProgress progress_of(const std::string& name, double seconds, const std::string& round);
  void add(const Report& report);
  /// Prints the summary, writes the documents, and returns the exit code.
  int finish();
  int exit_code() const;

 private:
  std::size_t total(Verdict verdict) const { return totals_[static_cast<std::size_t>(verdict)]; }

  bool json_ = false;
  bool progress_shown_ = false;
  std::array<std::size_t, 4> totals_{};
  std::vector<std::string> commands_;
  std::vector<std::pair<std::string, std::unique_ptr<Document>>> documents_;  // By path.
};

}  // namespace linpoint::detail
