// The parts of a report that say what a run covered, and what that is worth.
#pragma once

#include <linpoint/run.hpp>

#include "checker/report/report.hpp"
#include "harness/process/child.hpp"
#include "harness/record/journal.hpp"

namespace linpoint::detail {

/// The report of a run that found nothing.
Report clean_run(const Tally& tally, const ChildExit& ending);

/// Fills in what every run reports.
void describe_run(Report& report, const Definition& subject, const RunOptions& options,
                  const Tally& tally);

void warn_of_little_overlap(Report& report);
/// Adds the range of keys to a pass's coverage.
void note_keys(Report& report, const Definition& subject);

}  // namespace linpoint::detail
