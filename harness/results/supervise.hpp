// Starts a run of stress, explore or bench, and watches the child process that does the work.
#pragma once

#include <functional>

#include <linpoint/run.hpp>

#include "checker/report/report.hpp"
#include "harness/process/child.hpp"
#include "harness/record/journal.hpp"

namespace linpoint::detail {

inline constexpr int kMostJobs = 256;

/// Called a few times a second during a run.
using OnProgress = std::function<void(const Tally&)>;

/// Checks the options' ranges, and picks a seed if there is none. Throws `Error`.
RunOptions settled(RunOptions options);

/// Calls `work` in a child process, which is killed if the journal shows no progress for too long.
/// Throws `Error` if the child refuses the subject.
ChildExit run_subject(const Definition& subject, const Journal& journal, const RunOptions& options,
                      const OnProgress& on_progress, const std::function<std::string()>& work);

/// Stress or explore for the public interface, where errors are results.
using Runs = Report(const Definition&, const RunOptions&, const OnProgress&);
Result run_for_result(Runs* run, const Subject& subject, const RunOptions& options);

}  // namespace linpoint::detail
