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

}  // namespace linpoint::detail
