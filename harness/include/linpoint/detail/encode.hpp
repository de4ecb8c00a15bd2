// Writes any ordinary result as JSON. Not for direct use.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>

#include <linpoint/detail/adapt.hpp>
#include <linpoint/value.hpp>

namespace linpoint::detail {

/// `nested` is true inside an array. There even a number is written as JSON text, since the reply's
/// own fields hold only one.
template <bool nested = false, class R>
void encode(Reply& reply, const R& result) {
  if constexpr (std::is_same_v<R, bool>) {
    nested ? reply.json(result ? "true" : "false") : reply.boolean(result);
  } else if constexpr (std::is_floating_point_v<R>) {
    reply.json_number(static_cast<double>(result));
  } else if constexpr (std::is_integral_v<R> || std::is_enum_v<R>) {
    const auto number = static_cast<std::int64_t>(result);
    nested ? reply.json(std::to_string(number)) : reply.number(number);
  } else if constexpr (std::is_convertible_v<R, std::string_view>) {
    reply.json_string(result);
  } else if constexpr (Nullable<R>) {
    result ? encode<nested>(reply, *result) : nested ? reply.json("null") : reply.null();
  } else {
    const char* separator = "";
    const auto element = [&](const auto& item) {
      reply.json(std::exchange(separator, ","));
      encode<true>(reply, item);
    };
    reply.json("[");
    if constexpr (requires { result.begin() != result.end(); }) {
      for (const auto& item : result) element(item);
    } else if constexpr (requires { std::tuple_size<R>::value; }) {
      std::apply([&](const auto&... items) { (element(items), ...); }, result);
    } else {
      static_assert(
          kAlwaysFalse<R>,
          "linpoint cannot record this result type. Wrap the call in a lambda that returns a "
          "number, a string, or an optional, pair, tuple or container of those.");
    }
    reply.json("]");
  }
}

Value value_replied(void (*write)(const void* result, Reply& reply), const void* result);

/// The value that `encode` writes.
template <class R>
Value to_value(const R& result) {
  if constexpr (std::is_same_v<R, Value>) {
    return result;
  } else {
    return value_replied(
        [](const void* p, Reply& reply) { encode(reply, *static_cast<const R*>(p)); }, &result);
  }
}

}  // namespace linpoint::detail
