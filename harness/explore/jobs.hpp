// The parent's side of a search: one child process for each job, and their answers as one.
#pragma once

#include "harness/explore/answer.hpp"
#include "harness/explore/saved.hpp"
#include "harness/results/supervise.hpp"

namespace linpoint::detail {

/// The job that decides the run: the first that does not pass, or else the first of all.
struct Searched {
  ChildExit ending;
  /// For a pass it sums up all jobs. There is none unless the child finished.
  std::optional<SearchAnswer> answer;
  std::unique_ptr<Journal> journal;
  std::uint64_t seed;  // With this, one job alone does the same.
};

/// What a child does, given the one scenario to try or null.
using ChildSide = std::function<SearchAnswer(Journal&, const RunOptions&, const Scenario*)>;

/// The journal of a program under `run`, which its runtime opens too.
std::unique_ptr<Journal> make_program_journal(Descriptor file);
/// With room for the scenarios that the options allow, and for `scenario` if that is not null.
std::unique_ptr<Journal> make_journal(const Definition& subject, const RunOptions& options,
                                      const Scenario* scenario);

/// Throws `Error` for a subject or options that cannot be run.
Searched search_in_jobs(const Definition& subject, const RunOptions& options,
                        const SavedTrial* saved, const ChildSide& child,
                        const OnProgress& on_progress);

}  // namespace linpoint::detail
