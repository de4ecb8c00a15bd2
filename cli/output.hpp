// Where reports go, and the exit code that they add up to.
#pragma once

#include <array>

#include "checker/report/report.hpp"
#include "cli/command.hpp"

namespace linpoint::detail {

/// Writes to standard output at once. Throws `Error` if that fails.
void print(std::string_view text);

class Output {
 public:
  void declare(Options& options);

  /// Shows one line that the next replaces, on a terminal only.
  void progress(const std::string& line);
  void add(const Report& report);
  /// Returns the exit code.
  int finish();

 private:
  std::size_t total(Verdict verdict) const { return totals_[static_cast<std::size_t>(verdict)]; }

  bool json_ = false;
  bool progress_shown_ = false;
  std::array<std::size_t, 4> totals_{};
  std::vector<std::string> commands_;
};

}  // namespace linpoint::detail
