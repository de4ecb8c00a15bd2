#include "checker/base/decimal.hpp"

#include <charconv>

namespace linpoint::detail {
namespace {

constexpr std::int64_t kLargestExponent = 1'000'000'000;
constexpr std::int64_t kLongestPlain = 40;

std::string_view take_digits(std::string_view& text) {
  const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
  text.remove_prefix(digits.size());
  return digits;
}

int take_sign(std::string_view& text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  return negative ? -1 : 1;
}

}  // namespace

std::optional<std::int64_t> parse_int(std::string_view text) {
  std::int64_t number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return number;
}

std::optional<Decimal> Decimal::parse(std::string_view text) {
  Decimal number;
  number.sign = take_sign(text);
  number.digits = take_digits(text);
  if (number.digits.empty()) return std::nullopt;
  number.exponent = std::ssize(number.digits);
  if (text.starts_with('.')) {
    text.remove_prefix(1);
    number.digits += take_digits(text);
  }
  if (text.starts_with('e') || text.starts_with('E')) {
    text.remove_prefix(1);
    const int sign = take_sign(text);
    const auto power = parse_int(take_digits(text));
    if (!power || *power > kLargestExponent) return std::nullopt;
    number.exponent += sign * *power;
  }
  if (!text.empty()) return std::nullopt;

  const std::size_t first = number.digits.find_first_not_of('0');
  if (first == std::string::npos) return Decimal{};
  number.digits = number.digits.substr(first, number.digits.find_last_not_of('0') - first + 1);
  number.exponent -= static_cast<std::int64_t>(first);
  return number;
}

std::string Decimal::text() const {
  if (sign == 0) return "0";
  std::string out = sign < 0 ? "-" : "";
  const auto whole = static_cast<std::size_t>(exponent);
  if (exponent > kLongestPlain || exponent < -kLongestPlain) {
    out += digits[0];
    if (digits.size() > 1) out += "." + digits.substr(1);
    return out + "e" + std::to_string(exponent - 1);
  }
  if (exponent <= 0) return out + "0." + std::string(-whole, '0') + digits;
  if (whole >= digits.size()) return out + digits + std::string(whole - digits.size(), '0');
  return out + digits.substr(0, whole) + "." + digits.substr(whole);
}

std::optional<std::int64_t> Decimal::to_int() const { return parse_int(text()); }

std::strong_ordering operator<=>(const Decimal& a, const Decimal& b) {
  if (a.sign != b.sign) return a.sign <=> b.sign;
  const auto size = a.exponent != b.exponent ? a.exponent <=> b.exponent : a.digits <=> b.digits;
  return a.sign < 0 ? 0 <=> size : size;
}

}  // namespace linpoint::detail
