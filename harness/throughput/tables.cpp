#include "harness/throughput/tables.hpp"

#include <fmt/core.h>

#include "checker/base/text.hpp"

namespace linpoint::detail {
namespace {

bool crowded(const Rate& rate) { return static_cast<unsigned>(rate.load.threads) > core_count(); }

/// A spreadsheet would run a cell that starts like a formula.
std::string csv_cell(const std::string& text) {
  std::string out = text.find_first_of("=+-@") == 0 ? "\"'" : "\"";
  for (const char c : printable(text)) out.append(c == '"' ? 2 : 1, c);
  return out + '"';
}

}  // namespace

std::string rates_text(const Measured& measured) {
  const bool lookups = !measured.rates.empty() && measured.rates[0].load.lookup_percent;
  std::string out = printable(measured.subject) + "\n";
  out += fmt::format("  threads{}   Mops/s   spread{}\n", lookups ? "  contains" : "",
                     measured.baseline.empty() ? "" : "   against " + printable(measured.baseline));
  for (const Rate& rate : measured.rates) {
    out += fmt::format("  {:7}", rate.load.threads);
    if (lookups) out += fmt::format("  {:7}%", *rate.load.lookup_percent);
    out += fmt::format("  {:7.2f}  {:6.0f}%", rate.median / 1e6,
                       100 * (rate.high - rate.low) / rate.median);
    if (rate.relative) out += fmt::format("  {:7.2f}x", *rate.relative);
    out += crowded(rate) ? "   (more threads than cores)\n" : "\n";
  }
  return out;
}

std::string rates_json(const Measured& measured) {
  std::vector<std::string> points;
  for (const Rate& rate : measured.rates) {
    std::string point = fmt::format(
        R"({{"threads":{},"ops_per_second":{:.0f},"low":{:.0f},"high":{:.0f},"oversubscribed":{})",
        rate.load.threads, rate.median, rate.low, rate.high, crowded(rate));
    if (rate.load.lookup_percent)
      point += fmt::format(R"(,"contains_percent":{})", *rate.load.lookup_percent);
    if (rate.relative) point += fmt::format(R"(,"relative":{:.3f})", *rate.relative);
    points.push_back(point + "}");
  }
  return fmt::format(R"({{"subject":{},"model":{},"baseline":{},"cores":{},"points":[{}]}})"
                     "\n",
                     json_quoted(measured.subject), json_quoted(measured.model),
                     measured.baseline.empty() ? "null" : json_quoted(measured.baseline),
                     core_count(), joined(points, ","));
}

std::string rates_csv(const std::vector<Measured>& all) {
  std::string out =
      "subject,threads,contains_percent,ops_per_second,low,high,relative,oversubscribed\n";
  for (const Measured& measured : all) {
    for (const Rate& rate : measured.rates) {
      out += fmt::format("{},{},{},{:.0f},{:.0f},{:.0f},{},{}\n", csv_cell(measured.subject),
                         rate.load.threads,
                         rate.load.lookup_percent ? std::to_string(*rate.load.lookup_percent) : "",
                         rate.median, rate.low, rate.high,
                         rate.relative ? fmt::format("{:.3f}", *rate.relative) : "", crowded(rate));
    }
  }
  return out;
}

}  // namespace linpoint::detail
