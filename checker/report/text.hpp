#pragma once

#include <string>

#include "checker/report/report.hpp"

namespace linpoint::detail {

/// The verdict in a phrase, and what was covered.
std::string headline(const Report& report);
std::string statistics(const Report& report);

/// The report for a terminal, in ASCII but for the user's own text.
std::string text_report(const Report& report, bool colour = false);

Result to_result(const Report& report);

/// A witness as bars in ASCII, a row for each thread, within the line width. Columns show the order
/// of events and not their distance. Of a large witness it shows the part around the culprit.
std::string witness_diagram(const HistoryData& history, const Witness& witness);

}  // namespace linpoint::detail
