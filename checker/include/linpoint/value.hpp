#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include <nlohmann/json_fwd.hpp>

namespace linpoint {

namespace detail {
struct ValueAccess;
}

/// An immutable JSON value in one word: an argument, a result or a model's parameters.
///
/// Copying and comparing take constant time. Null, booleans and integers below 2^62 live in the
/// word; any other value is stored once for the life of the process. Numbers are exact, and
/// 1.0 equals 1.
class Value {
 public:
  enum class Type { null, boolean, number, string, array, object };

  constexpr Value() = default;
  constexpr Value(std::nullptr_t) {}
  template <std::integral T>
  Value(T number) {
    if constexpr (std::same_as<T, bool>) {
      bits_ = number ? kTrue : kFalse;
    } else if (number < 0) {
      const auto wide = static_cast<std::int64_t>(number);
      bits_ = wide >= -kInlineLimit ? pack(wide) : parse(std::to_string(wide)).bits_;
    } else {
      const auto wide = static_cast<std::uint64_t>(number);
      bits_ = wide < kInlineLimit ? pack(static_cast<std::int64_t>(wide))
                                  : parse(std::to_string(wide)).bits_;
    }
  }
  Value(std::string_view text);
  Value(const std::string& text) : Value(std::string_view(text)) {}
  Value(const char* text) : Value(std::string_view(text)) {}

  static Value array(std::span<const Value> items);
  /// Throws `Error` unless `json` is one JSON value.
  static Value parse(std::string_view json);
  static Value from_json(const nlohmann::json& json);

  Type type() const;
  bool is_null() const { return bits_ == 0; }
  /// Throws `Error` unless this is an integer that fits.
  std::int64_t as_int() const;
  /// Throws `Error` unless this is a string.
  std::string_view as_string() const;
  /// The elements of an array; none for any other type.
  std::span<const Value> items() const;
  /// A member of an object; null if there is none.
  Value operator[](std::string_view key) const;

  std::string dump() const;
  nlohmann::json to_json() const;

  friend constexpr bool operator==(Value, Value) = default;

 private:
  friend struct detail::ValueAccess;
  static constexpr std::uint64_t kFalse = 2;
  static constexpr std::uint64_t kTrue = 4;
  static constexpr std::int64_t kInlineLimit = std::int64_t{1} << 62;
  static constexpr std::uint64_t pack(std::int64_t n) {
    return static_cast<std::uint64_t>(n) << 1 | 1;
  }

  std::uint64_t bits_ = 0;
};

}  // namespace linpoint
