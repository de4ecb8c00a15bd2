// What a violation may be due to, besides a bug: a contract that is too strict, or the way in which
// the history was recorded. Each function adds to the report's explanation.
#pragma once

#include "checker/report/report.hpp"

namespace linpoint::detail {

/// Many fast queues promise less than linearizability. Says whether that would excuse this history.
void try_weaker_contracts(Report& report, const Budget& budget);

/// Warns if the history records numbers as results of an operation that returns nothing in the
/// model. The check ignored those numbers, and the user may believe that it compared them.
void note_ignored_results(Report& report, const BoundHistory& bound);

/// Points to a write that was marked as failed, if the culprit saw its value.
void blame_failed_write(Report& report);

}  // namespace linpoint::detail
