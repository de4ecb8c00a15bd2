// What a report says beside its verdict. A hint tells what a violation may be due to, besides a
// bug: a contract that is too strict, or the way in which the history was recorded. A warning tells
// what the verdict does not cover.
#pragma once

#include "checker/report/report.hpp"

namespace linpoint::detail {

/// Many fast queues promise less than linearizability. Says whether that would excuse this history.
void try_weaker_contracts(Report& report, const Budget& budget);

/// If the culprit saw "" or 0, and the history would be right with that as the initial value, says
/// so.
void suggest_initial_value(Report& report, const Budget& budget);

/// Says why Knossos disagrees, if the violation rests on a read of nil.
void explain_nil_read(Report& report, const BoundHistory& bound, Budget budget);

/// Points to a write that was marked as failed, if the culprit saw its value.
void blame_failed_write(Report& report);

/// Adds what the verdict does not cover: the reader's notes, and results that the model did not
/// look at, although the user may believe that it compared them.
void add_warnings(Report& report, const BoundHistory& bound);

}  // namespace linpoint::detail
