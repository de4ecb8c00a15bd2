// The parent's side of a search: one child process for each job, and their answers as one.
#pragma once

#include "harness/explore/answer.hpp"
#include "harness/explore/saved.hpp"
#include "harness/results/supervise.hpp"

namespace linpoint::detail {

/// The outcome of the job that decides the search: the first that does not pass, or job 0 if all
/// do.
struct Searched {
  ChildExit ending;
  /// For a pass, the sum over all jobs. Nothing if the child did not finish.
  std::optional<SearchAnswer> answer;
  std::unique_ptr<Journal> journal;
  std::uint64_t seed;  // A single job with this seed repeats the search.
};

/// What a child does, given the one scenario to try or null.
using ChildSide = std::function<SearchAnswer(Journal&, const RunOptions&, const Scenario*)>;

/// The journal of a program under `run`. It is kept in `file`, which the runtime inside the program
/// opens too.
std::unique_ptr<Journal> make_program_journal(Descriptor file);
/// With room for the scenarios that the options allow, and for `scenario` if that is not null.
std::unique_ptr<Journal> make_journal(const Definition& subject, const RunOptions& options,
                                      const Scenario* scenario);

/// Throws `Error` for a subject or options that cannot be run.
Searched search_in_jobs(const Definition& subject, const RunOptions& options,
                        const SavedTrial* saved, const ChildSide& child,
                        const OnProgress& on_progress);

}  // namespace linpoint::detail
