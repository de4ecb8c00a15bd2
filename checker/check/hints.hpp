// What a violation may be due to, besides a bug: a contract that is too strict, or the way in which
// the history was recorded. Each function adds to the report's explanation.
#pragma once

#include "checker/report/report.hpp"

namespace linpoint::detail {

/// Many fast queues promise less than linearizability. Says whether that would excuse this history.
void try_weaker_contracts(Report& report, const Budget& budget);

/// If the culprit saw "" or 0, and that would be right as the value at the start, says so.
void suggest_initial_value(Report& report, const Budget& budget);

/// Says why Knossos disagrees, if the violation rests on a read of nil.
void explain_nil_read(Report& report, const BoundHistory& bound, Budget budget);

/// Points to a write that was marked as failed, if the culprit saw its value.
void blame_failed_write(Report& report);

}  // namespace linpoint::detail
