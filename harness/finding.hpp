// Turns how a run ended into a report, and saves a failure.
#pragma once

#include <functional>
#include <memory>

#include <linpoint/run.hpp>

#include "checker/report/report.hpp"
#include "harness/child.hpp"

namespace linpoint::detail {

/// Called a few times a second during a run.
using OnProgress = std::function<void(const Tally&)>;

/// Checks the options' ranges, and picks a seed if there is none. Throws `Error`.
RunOptions settled(RunOptions options);

/// Calls `work` in a child process. Throws `Error` if that refuses the subject.
Ending run_subject(const Definition& subject, const Journal& journal, const RunOptions& options,
                   const OnProgress& on_progress, const std::function<std::string()>& work);

/// Stress or explore for the public interface, where errors are results.
using Runs = Report(const Definition&, const RunOptions&, const OnProgress&);
Result run_for_result(Runs* run, const Subject& subject, const RunOptions& options);

/// A sentence on the operations that never returned.
std::string where_it_stopped(const HistoryData& history);

void warn_of_little_overlap(Report& report);
/// Adds the range of keys to a pass's coverage.
void note_keys(Report& report, const Definition& subject);

/// What a history cannot show, such as a crash, is kept in its meta under "finding".
Value finding_value(const Explanation& told);

/// The journal's round, with a finding if the child crashed or hung in it.
std::shared_ptr<HistoryData> last_round(const Definition& subject, const Journal& journal,
                                        const Ending& ending);

/// Checks a run's history. If it is legal, the finding in its meta is the failure.
Report judge(const std::shared_ptr<const HistoryData>& history, std::shared_ptr<const Model> model);

/// The report of a run that found nothing.
Report clean_run(const Tally& tally, const Ending& ending);

/// Fills in what every run reports.
void describe_run(Report& report, const Definition& subject, const RunOptions& options,
                  const Tally& tally);

/// Saves the report's history under a new name, and adds the command that checks it again.
void save_failure(Report& report, const RunOptions& options);

}  // namespace linpoint::detail
