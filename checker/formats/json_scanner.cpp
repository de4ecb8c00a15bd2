#include "checker/formats/json_scanner.hpp"

namespace linpoint {
namespace detail {

std::string_view JsonScanner::skip() {
  peek();
  const char* const start = at_;
  nested(start, 0, false);
  return {start, at_};
}

void JsonScanner::expect_end() {
  peek();
  if (!at_end()) unexpected("the end of the text");
}

Value JsonScanner::number(bool build) {
  std::int64_t small = 0;
  if (accept_small_int(small)) return small;
  const std::string_view ahead = rest().substr(0, kLargestValue + 1);
  const std::string_view text = ahead.substr(0, ahead.find_first_not_of("0123456789+-.eE"));
  const auto decimal = Decimal::parse(text);
  if (!decimal) unexpected("a value");
  at_ += text.size();
  check_limits(text.data(), 0);
  return build ? make_number(*decimal) : Value();
}

Value JsonScanner::nested(const char* start, std::size_t depth, bool build) {
  const char first = peek();
  check_limits(start, depth);
  if (first == '"') {
    const std::string_view text = string();
    return build ? Value(text) : Value();
  }
  if (first == '[') {
    std::vector<Value> items;
    array([&] {
      const Value item = nested(start, depth + 1, build);
      if (build) items.push_back(item);
    });
    return build ? Value::array(items) : Value();
  }
  if (first == '{') {
    Members members;
    object([&](std::string_view key) {
      const Value name = build ? Value(key) : Value();
      const Value member = nested(start, depth + 1, build);
      if (build) members.emplace_back(name, member);
    });
    return build ? make_object(std::move(members)) : Value();
  }
  if (accept("null")) return {};
  if (accept("true")) return true;
  if (accept("false")) return false;
  return number(build);
}

}  // namespace detail

Value Value::parse(std::string_view json) {
  const detail::Input input("JSON text", json);
  detail::JsonScanner scanner(input, json);
  const Value value = scanner.value();
  scanner.expect_end();
  return value;
}

}  // namespace linpoint
