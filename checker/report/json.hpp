#pragma once

#include <string>

#include "checker/report/report.hpp"

namespace linpoint::detail {

/// One line, with its line feed. The fields are a contract: add to them, but change none.
std::string json_report(const Report& report);

}  // namespace linpoint::detail
