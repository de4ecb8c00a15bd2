#include "cli/keep_going.hpp"

#include "checker/engine/budget.hpp"
#include "harness/explore/known_failures.hpp"

namespace linpoint::detail {

void KeepGoing::declare(Options& options) {
  options.push_back({"--keep-going", "",
                     "Report each distinct failure once, with the whole --time for each",
                     [this](auto&) { wanted_ = true; }});
}

void KeepGoing::search(RunOptions options, Output& output,
                       const std::function<Report(const RunOptions&)>& once) const {
  for (bool is_first = true;; is_first = false) {
    const Report report = once(options);
    const bool failed = report.verdict == Verdict::violation;
    // A failure that could not be run again has no signature, so no search can pass over it.
    const std::string signature = failed ? string_of(report.history->meta["signature"]) : "";
    const std::string rule = std::string(kReported) + signature;
    if (std::ranges::count(options.suppressions, rule) != 0) return;
    if (is_first || report.verdict != Verdict::linearizable) output.add(report);
    if (!wanted_ || signature.empty() || interrupted) return;
    options.suppressions.push_back(rule);
  }
}

}  // namespace linpoint::detail
