#pragma once

#include "harness/explore/jobs.hpp"

namespace linpoint::detail {

/// These throw `Error` for a subject, options or a file that cannot be run.
Report explore(const Definition& subject, const RunOptions& options,
               const OnProgress& on_progress = {});

/// Runs the history's schedule, if it has one and its subject is in this program. Otherwise just
/// checks the saved history again.
Report replay(const std::shared_ptr<const HistoryData>& history, const RunOptions& options);

/// Like `explore`, but the child process runs `child`. Also returns the child's answer, which is
/// empty if the child did not finish.
std::pair<Report, SearchAnswer> search_and_report(const Definition& subject,
                                                  const RunOptions& options, const ChildSide& child,
                                                  const OnProgress& on_progress,
                                                  const SavedTrial* saved = nullptr);

}  // namespace linpoint::detail
