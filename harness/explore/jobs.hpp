// The parent's side of a search: one child process for each job, and their answers as one.
#pragma once

#include "harness/explore/saved.hpp"
#include "harness/results/supervise.hpp"

namespace linpoint::detail {

/// The job that decides the run: the first to fail, or else the first of all.
struct Search {
  ChildExit ending;
  Value answer;  // See child_side.hpp. For a pass it sums up all jobs. Null unless the child
                 // finished.
  std::unique_ptr<Journal> journal;
  std::uint64_t seed;  // With this, one job alone does the same.
};

/// What a child does, given the one scenario to try or null. It answers as in child_side.hpp.
using ChildSide = std::function<std::string(Runner&, const RunOptions&, const Scenario*)>;

/// Throws `Error` for a subject or options that cannot be run.
Search search_in_jobs(const Definition& subject, const Model& model, const RunOptions& options,
                      const SavedTrial* saved, const ChildSide& child,
                      const OnProgress& on_progress);

/// For a child process. The runner is never destroyed, since its fibers may be in the middle of
/// anything.
Runner& make_runner(const Definition& subject, const Model& model, Journal& journal);

}  // namespace linpoint::detail
