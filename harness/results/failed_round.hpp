// The round in which a run failed, as a history and as a report.
//
// A history cannot show a crash or a deadlock. Such a failure is kept in the history's meta, under
// "finding", so that a saved file still tells of it.
#pragma once

#include <memory>

#include "checker/report/report.hpp"
#include "harness/process/child.hpp"
#include "harness/record/journal.hpp"

namespace linpoint::detail {

/// A sentence on the operations that never returned.
std::string where_it_stopped(const HistoryData& history);

/// Adapts an explanation to a subject that is a program: it leaves out talk of operations, and
/// gives a failed assertion a kind of its own.
Explanation for_subject(const Definition& subject, Explanation told);

/// The value for the "finding" in a history's meta.
Value finding_value(const Explanation& told);

/// The journal's round, with a finding if the child crashed or hung in it.
std::shared_ptr<HistoryData> last_round(const Definition& subject, const Journal& journal,
                                        const ChildExit& ending);

/// Checks a run's history. If it is legal, the finding in its meta is the failure.
Report judge(const std::shared_ptr<const HistoryData>& history, std::shared_ptr<const Model> model);

}  // namespace linpoint::detail
