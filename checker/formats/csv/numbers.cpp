#include "checker/formats/csv/numbers.hpp"

#include "checker/base/decimal.hpp"

namespace linpoint::detail {
namespace {

std::string_view leading_digits(std::string_view text) {
  std::size_t size = 0;
  while (size < text.size() && text[size] >= '0' && text[size] <= '9') ++size;
  return text.substr(0, size);
}

/// The length of the separator that starts `text`, if a group of three digits follows it; else 0.
std::size_t group_separator(std::string_view text, std::string_view own) {
  for (const std::string_view separator :
       {own, {" "}, {"'"}, {"\xc2\xa0"}, {"\xe2\x80\xaf"}, {"\xe2\x80\x99"}}) {
    if (text.starts_with(separator) && leading_digits(text.substr(separator.size())).size() == 3)
      return separator.size();
  }
  return 0;
}

std::string reading_with(std::string_view text, char mark) {
  std::string number;
  if (text.starts_with("\xe2\x88\x92")) {  // The typographer's minus.
    number = "-";
    text.remove_prefix(3);
  } else if (text.starts_with('-') || text.starts_with('+')) {
    number = text[0] == '-' ? "-" : "";
    text.remove_prefix(1);
  }
  const std::string_view first = leading_digits(text);
  text.remove_prefix(first.size());
  if (first.empty() && !text.starts_with(mark)) return {};
  number += first.empty() ? "0" : first;
  if (text.empty()) return number;
  if (!first.empty() && first.size() <= 3 && first[0] != '0') {
    while (const std::size_t skip = group_separator(text, mark == '.' ? "," : ".")) {
      number += text.substr(skip, 3);
      text.remove_prefix(skip + 3);
    }
  }
  if (text.starts_with(mark)) {
    const std::string_view fraction = leading_digits(text.substr(1));
    if (first.empty() && fraction.empty()) return {};
    (number += '.') += fraction;
    text.remove_prefix(1 + fraction.size());
  }
  if (!text.empty() && text[0] != 'e' && text[0] != 'E') return {};
  number += text;
  return Decimal::parse(number) ? number : "";
}

}  // namespace

NumberReadings::NumberReadings(std::string_view cell)
    : with_point(reading_with(cell, '.')), with_comma(reading_with(cell, ',')) {}

bool hides_digits(std::string_view number) {
  const std::size_t e = number.find_first_of("eE");
  if (e == std::string_view::npos) return false;
  const std::size_t point = number.find('.');
  const auto places = static_cast<std::int64_t>(point < e ? e - point - 1 : 0);
  const std::string_view power = number.substr(e + 1);
  return parse_int(power.substr(power.starts_with('+') ? 1 : 0)).value_or(0) > places;
}

}  // namespace linpoint::detail
