// Messages between linpoint's processes. A message is a struct, and travels as one line of JSON.
// Both ends are the same build, so its fields go by position: pass a `std::tie` of them.
#pragma once

#include <bit>
#include <concepts>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include <linpoint/error.hpp>

#include "checker/base/values.hpp"

namespace linpoint::detail {

inline Value field_value(Value value) { return value; }
inline Value field_value(const std::string& text) { return text; }
inline Value field_value(double number) { return std::bit_cast<std::int64_t>(number); }
Value field_value(std::integral auto number) { return static_cast<std::int64_t>(number); }
inline Value field_value(const std::vector<std::string>& texts) {
  return Value::array(std::vector<Value>(texts.begin(), texts.end()));
}
template <class T>
Value field_value(const std::optional<T>& field) {
  return field ? field_value(*field) : Value();
}

inline void read_field(Value from, Value& to) { to = from; }
inline void read_field(Value from, std::string& to) { to = string_of(from); }
inline void read_field(Value from, double& to) { to = std::bit_cast<double>(from.as_int()); }
template <std::integral T>
void read_field(Value from, T& to) {
  to = static_cast<T>(from.as_int());
}
inline void read_field(Value from, std::vector<std::string>& to) {
  for (const Value item : from.items()) to.push_back(string_of(item));
}
template <class T>
void read_field(Value from, std::optional<T>& to) {
  if (!from.is_null()) read_field(from, to.emplace());
}

template <class... Fields>
std::string encode_message(std::tuple<Fields&...> fields) {
  return std::apply([](const auto&... field) { return make_array({field_value(field)...}).dump(); },
                    fields);
}

/// Throws `Error` if the line is not such a message.
template <class... Fields>
void decode_message(std::string_view line, std::tuple<Fields&...> fields) {
  const std::span<const Value> items = Value::parse(line).items();
  if (items.size() != sizeof...(Fields))
    throw Error("this program and its runtime come from different builds of linpoint");
  auto next = items.begin();
  std::apply([&](auto&... field) { (read_field(*next++, field), ...); }, fields);
}

}  // namespace linpoint::detail
