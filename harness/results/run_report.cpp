#include "harness/results/run_report.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "checker/base/text.hpp"

namespace linpoint::detail {
namespace {

/// Whether explore has shrunk the failure, and was left with calls that run side by side.
bool needs_two_threads(const Report& report) {
  return report.history && report.history->meta["scenario"]["threads"].items().size() > 1;
}

}  // namespace

Report clean_run(const Tally& tally, const ChildExit& ending) {
  Report report;
  if (ending.how == ChildExit::stopped) {
    report.explanation.headline =
        tally.rounds == 0 ? "interrupted before it ran" : "interrupted, with no violation so far";
  } else if (tally.undecided != 0) {
    report.explanation = {
        "",
        fmt::format("no violation, but {} could not be decided", counted(tally.undecided, "round")),
        {"Fewer --threads or --ops make each round easier to check."}};
  } else {
    report.verdict = Verdict::linearizable;
  }
  return report;
}

void describe_run(Report& report, const Definition& subject, const RunOptions& options,
                  const Tally& tally) {
  report.name = subject.name;
  report.is_subject = true;
  report.is_program = subject.is_program;
  report.seed = options.seed;
  report.rounds = tally.rounds;
  report.operations = std::max<std::uint64_t>(report.operations, tally.operations);
  report.overlapping = tally.overlapping;
  if (subject.has_pointer_items && report.explanation.kind == "crash" &&
      !needs_two_threads(report)) {
    report.warnings.emplace_back(
        "its elements are raw pointers, which point nowhere. If the structure follows them, map "
        "its operations with lambdas that allocate.");
  }
  if (options.threads != 0 && !subject.is_program &&
      subject.allowed_threads(options.threads) != options.threads) {
    report.warnings.push_back(
        fmt::format("this subject cannot have {}, so it had {}.",
                    counted(static_cast<std::uint64_t>(options.threads), "thread"),
                    subject.allowed_threads(options.threads)));
  }
}

void warn_of_little_overlap(Report& report) {
  if (report.verdict != Verdict::linearizable || report.is_program ||
      report.overlapping >= std::max<std::uint64_t>(100, report.operations / 100))
    return;
  report.warnings.push_back(
      fmt::format("only {} overlapped another, so this pass means little. Give it more threads, "
                  "more time or idle cores.",
                  counted(report.overlapping, "operation")));
}

void note_keys(Report& report, const Definition& subject) {
  if (report.verdict == Verdict::linearizable &&
      std::ranges::any_of(subject.methods, &Method::keyed))
    report.coverage += "; at most " + counted(static_cast<std::uint64_t>(subject.keys), "key");
}

}  // namespace linpoint::detail
