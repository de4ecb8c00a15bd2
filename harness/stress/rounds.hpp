// The child's side of a stress run: rounds on real threads, each checked before the next.
#pragma once

#include <linpoint/run.hpp>

#include "harness/record/journal.hpp"

namespace linpoint::detail {

/// The most threads, and operations in a parallel phase, that `run_rounds` will use.
int stress_threads(const Definition& subject, const RunOptions& options);
std::size_t stress_operations(const Definition& subject, const RunOptions& options);

/// Returns when the time or the rounds are used up. At a violation it ends the child process with
/// that round in the journal. `options.seed` must be set.
void run_rounds(const Definition& subject, const Model& model, const RunOptions& options,
                Journal& journal);

}  // namespace linpoint::detail
