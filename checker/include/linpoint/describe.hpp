// Shows the state of a model that has no `describe` of its own.
#pragma once

#include <cstddef>
#include <ostream>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

#include <linpoint/value.hpp>

namespace linpoint::detail {

/// The text that `write` prints for `object`. The stream is made in a .cpp file, so that users do
/// not have to compile <sstream>.
std::string streamed(void (*write)(std::ostream&, const void*), const void* object);

/// Joins the descriptions of an object's parts.
class PartList {
 public:
  /// Returns false once further parts would be ignored: the text is long enough, or some part has
  /// no description.
  bool add(const std::string& part);
  /// The parts between two brackets. Empty if some part has no description.
  std::string between(char open, char close) const;

 private:
  std::string text_;
  bool failed_ = false;
};

template <class T>
inline constexpr bool kIsPointerLike = std::is_pointer_v<T> || requires(const T& value) {
  typename T::element_type;
  value.get();
};

/// A number, a string, an optional, a pair or tuple, a standard container or adaptor, or anything
/// with `operator<<`, as text. Empty for any other type, and for a pointer, whose address says
/// nothing.
template <class T>
std::string default_describe(const T& value) {
  if constexpr (std::is_same_v<T, Value>) {
    return value.dump();
  } else if constexpr (std::is_same_v<T, char>) {
    return Value(std::string_view(&value, 1)).dump();
  } else if constexpr (std::is_same_v<T, bool>) {
    return value ? "true" : "false";
  } else if constexpr (std::is_integral_v<T> && sizeof(T) <= sizeof(long long)) {
    return std::to_string(+value);
  } else if constexpr (std::is_same_v<T, std::string> || std::is_same_v<T, std::string_view>) {
    return Value(value).dump();
  } else if constexpr (kIsPointerLike<T>) {  // NOLINT(bugprone-branch-clone): before operator<<.
    return {};
  } else if constexpr (!std::is_array_v<T> && requires(std::ostream & out) { out << value; }) {
    return streamed(
        [](std::ostream& out, const void* object) { out << *static_cast<const T*>(object); },
        &value);
  } else if constexpr (std::is_enum_v<T>) {
    return std::to_string(+static_cast<std::underlying_type_t<T>>(value));
  } else if constexpr (requires {
                         value.has_value();
                         *value;
                       }) {
    return value.has_value() ? default_describe(*value) : "null";
  } else if constexpr (requires {
                         typename T::mapped_type;
                         value.begin()->second;
                       }) {
    PartList parts;
    for (const auto& entry : value) {
      std::string key = default_describe(entry.first);
      const std::string mapped = default_describe(entry.second);
      if (!parts.add(key.empty() || mapped.empty() ? "" : key.append(": ").append(mapped))) break;
    }
    return parts.between('{', '}');
  } else if constexpr (requires { std::begin(value) != std::end(value); }) {
    PartList parts;
    for (const auto& item : value) {
      if (!parts.add(default_describe(item))) break;
    }
    constexpr bool kIsSet = requires { typename T::key_type; };
    return kIsSet ? parts.between('{', '}') : parts.between('[', ']');
  } else if constexpr (requires { std::tuple_size<T>::value; }) {
    PartList parts;
    [&]<std::size_t... I>(std::index_sequence<I...>) {
      using std::get;
      if constexpr (requires { (get<I>(value), ...); }) {
        (parts.add(default_describe(get<I>(value))), ...);
      } else {
        parts.add("");
      }
    }
    (std::make_index_sequence<std::tuple_size<T>::value>());
    return parts.between('(', ')');
  } else if constexpr (std::is_copy_constructible_v<T> && (requires(T & copy) {
                         typename T::container_type;
                         copy.pop();
                         copy.empty();
                       }) &&
                       (
                           requires { value.top(); } || requires { value.front(); })) {
    PartList parts;  // In the order in which they would leave.
    for (T rest = value; !rest.empty(); rest.pop()) {
      if constexpr (requires { rest.top(); }) {
        if (!parts.add(default_describe(rest.top()))) break;
      } else {
        if (!parts.add(default_describe(rest.front()))) break;
      }
    }
    return parts.between('[', ']');
  } else {
    return {};
  }
}

}  // namespace linpoint::detail
