#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace linpoint::detail {

/// An exact number: sign × 0.digits × 10^exponent, with no zero at either end of `digits`.
struct Decimal {
  int sign = 0;
  std::int64_t exponent = 0;
  std::string digits;

  /// Reads a sign, digits, a fraction and an exponent; nothing if `text` is anything else.
  static std::optional<Decimal> parse(std::string_view text);
  /// The one JSON spelling of this number.
  std::string text() const;
  std::optional<std::int64_t> to_int() const;

  friend bool operator==(const Decimal&, const Decimal&) = default;
  friend std::strong_ordering operator<=>(const Decimal& a, const Decimal& b);
};

/// The integer that is the whole of `text`.
std::optional<std::int64_t> parse_int(std::string_view text);

}  // namespace linpoint::detail
