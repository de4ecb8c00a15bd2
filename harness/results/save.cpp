#include "harness/results/save.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cerrno>

#include "checker/base/text.hpp"
#include "checker/formats/format.hpp"

namespace linpoint::detail {

void save_failure(Report& report, const RunOptions& options) {
  if (options.save.empty()) return;
  std::string stem = fmt::format("{}-seed{}", report.name.substr(0, 150), *report.seed);
  std::ranges::replace_if(
      stem, [](unsigned char c) { return std::isalnum(c) == 0 && c != '_'; }, '-');
  HistoryData history = *report.history;
  history.meta = with_member(history.meta, "seed", *report.seed);
  const auto save_in = [&](const std::string& folder) {
    try {
      report.saved =
          write_new_file(folder, stem, [&](const Sink& sink) { write_history(history, sink); });
    } catch (const Error& error) {
      report.warnings.emplace_back(error.what());
    }
    return !report.saved.empty();
  };
  // A failure may be rare, so do not lose it to a folder that cannot be written.
  const char* const scratch = std::getenv("TMPDIR");
  if (!save_in(options.save) && !save_in(scratch != nullptr ? scratch : "/tmp")) return;
  report.command = fmt::format("{} replay {}", shell_quoted(program_invocation_name),
                               shell_quoted(report.saved));
}

}  // namespace linpoint::detail
