// Throughput for a reader, a script, a spreadsheet and a browser.
#pragma once

#include <string>

#include "harness/throughput/throughput.hpp"

namespace linpoint::detail {

std::string rates_text(const Measured& measured);
std::string rates_json(const Measured& measured);
std::string rates_csv(const std::vector<Measured>& all);
/// A plot for each model and share of lookups.
std::string rates_page(const std::vector<Measured>& all, const Timing& timing);

}  // namespace linpoint::detail
