#include "harness/stress/stress.hpp"

#include <fmt/core.h>

#include "checker/base/text.hpp"
#include "harness/record/round_checker.hpp"
#include "harness/record/standstill.hpp"
#include "harness/results/failed_round.hpp"
#include "harness/results/run_report.hpp"
#include "harness/results/save.hpp"
#include "harness/stress/rounds.hpp"

namespace linpoint {
namespace detail {

Report stress(const Definition& subject, const RunOptions& given, const OnProgress& on_progress) {
  const double start = now();
  const RunOptions options = settled(given);
  const auto model = subject.model();
  Journal journal(stress_threads(subject, options), stress_operations(subject, options),
                  subject.arity());
  const Tally& tally = journal.tally();
  const auto work = [&] {
    run_rounds(subject, *model, options, journal);
    return std::string();
  };
  const ChildExit ending = run_subject(subject, journal, options, on_progress, work);

  Report report;
  if (ending.how == ChildExit::stopped ||
      (ending.how == ChildExit::finished && ending.text != kViolationFound)) {
    report = clean_run(tally, ending);
  } else {
    const bool lost_wakeup =
        ending.how == ChildExit::hung && standstill_in(subject, journal) == Standstill::wrong;
    if (lost_wakeup) mark_waiting(journal);
    // The verdict is reached again here, out of reach of whatever the subject has overwritten.
    report = judge(last_round(subject, journal, ending), model);
    if (report.verdict == Verdict::linearizable) {
      report = judge(last_round(subject, journal,
                                {ChildExit::crashed, "overwrote memory that is not its own"}),
                     model);
    }
  }
  if (report.verdict == Verdict::violation) report.output = ending.output;
  report.model = model;
  report.engine = "stress";
  describe_run(report, subject, options, tally);
  report.coverage =
      fmt::format("{} of up to {} on {}", counted(tally.rounds, "round"),
                  counted(static_cast<std::uint64_t>(tally.most_threads), "real thread"),
                  counted(core_count(), "core"));
  if (subject.is_program)
    report.coverage =
        fmt::format("{} on {}", counted(tally.rounds, "round"), counted(core_count(), "core"));
  note_keys(report, subject);
  if (report.verdict == Verdict::violation) save_failure(report, options);
  warn_of_little_overlap(report);
  report.seconds = now() - start;
  return report;
}

}  // namespace detail

Result stress(const Subject& subject, const RunOptions& options) {
  return detail::run_for_result(detail::stress, subject, options);
}

}  // namespace linpoint
