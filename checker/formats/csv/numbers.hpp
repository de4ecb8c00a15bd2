// Numbers as a spreadsheet shows them: with a decimal point or comma, and digits in groups.
#pragma once

#include <string>
#include <string_view>

namespace linpoint::detail {

/// The two ways to read a cell, each as JSON spells it, and empty if it is no number that way.
struct NumberReadings {
  explicit NumberReadings(std::string_view cell);

  std::string with_point;  // 1,234.5
  std::string with_comma;  // 1.234,5

  bool any() const { return !with_point.empty() || !with_comma.empty(); }
  /// Whether it is a different number each way, as 1,234 is.
  bool ambiguous() const {
    return !with_point.empty() && !with_comma.empty() && with_point != with_comma;
  }
  /// '.' or ',' if it is a number only with that decimal mark; else 0.
  char proven_mark() const {
    return with_point.empty() == with_comma.empty() ? '\0' : with_comma.empty() ? '.' : ',';
  }
  /// The reading with this decimal mark, or else the only one.
  const std::string& with(char mark) const {
    return with_point.empty() || (mark == ',' && !with_comma.empty()) ? with_comma : with_point;
  }
};

/// Whether a number's exponent hides some of its whole digits, as that of 1.7E+18 does.
bool hides_digits(std::string_view number);

}  // namespace linpoint::detail
