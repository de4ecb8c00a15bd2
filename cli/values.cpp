#include "cli/values.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <clocale>
#include <cmath>
#include <cstdlib>

#include <linpoint/error.hpp>

#include "checker/base/text.hpp"

namespace linpoint::detail {
namespace {

/// A positive number, and the unit after it in lower case.
std::pair<double, std::string> quantity(const std::string& text) {
  // libc++ has no from_chars for a double, and strtod would follow the program's locale.
  static const locale_t plain = newlocale(LC_ALL_MASK, "C", nullptr);
  char* end = nullptr;
  const double number = strtod_l(text.c_str(), &end, plain);
  if (!std::isfinite(number) || number <= 0) return {0, "?"};
  return {number, lowercase(trimmed(end))};
}

}  // namespace

double parse_duration(const std::string& text) {
  const auto [number, unit] = quantity(text);
  if (unit.empty() || unit == "s") return number;
  if (unit == "ms") return number / 1000;
  if (unit == "m" || unit == "min") return number * 60;
  if (unit == "h") return number * 3600;
  throw Error(fmt::format("'{}' is not a positive duration, such as 500ms, 5s or 2m", text));
}

std::size_t parse_size(const std::string& text) {
  auto [number, unit] = quantity(text);
  if (unit.ends_with('b')) unit.pop_back();
  if (unit.size() == 2 && unit.ends_with('i')) unit.pop_back();
  const std::size_t power = unit.empty() ? 0 : std::string_view(" kmgt").find(unit);
  if (unit.size() > 1 || power == std::string_view::npos) {
    throw Error(fmt::format("'{}' is not a positive size, such as 500M or 2G", text));
  }
  return static_cast<std::size_t>(
      std::clamp(std::ldexp(number, 10 * static_cast<int>(power)), 1.0, 1e18));
}

std::uint64_t parse_count(const std::string& text, std::uint64_t least, std::uint64_t most) {
  std::uint64_t number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || *end != 0 || number < least || number > most) {
    throw Error(fmt::format("'{}' is not a whole number from {} to {}", text, least, most));
  }
  return number;
}

std::vector<int> parse_counts(const std::string& text, std::uint64_t least, std::uint64_t most) {
  std::vector<int> numbers;
  for (std::size_t start = 0, end = 0; end != std::string::npos; start = end + 1) {
    end = text.find(',', start);
    numbers.push_back(static_cast<int>(parse_count(text.substr(start, end - start), least, most)));
  }
  std::ranges::sort(numbers);
  return numbers;
}

std::size_t parse_choice(const std::string& text, const std::vector<std::string>& choices) {
  const auto found = std::ranges::find(choices, lowercase(text));
  if (found == choices.end())
    throw Error(fmt::format("'{}' is not {}", text, listed(choices, "or")));
  return static_cast<std::size_t>(found - choices.begin());
}

}  // namespace linpoint::detail
