#include "checker/formats/shared/json_scanner.hpp"

#include <algorithm>
#include <cctype>

#include <linpoint/error.hpp>

#include "checker/base/text.hpp"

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
  // As Python or a spreadsheet spells them.
  const std::string word =
      std::isalpha(static_cast<unsigned char>(first)) != 0 ? lowercase(rest().substr(0, 5)) : "";
  for (const auto& [spelling, meaning] : {std::pair<std::string_view, Value>{"null", {}},
                                          {"none", {}},
                                          {"true", true},
                                          {"false", false}}) {
    if (word.starts_with(spelling)) {
      at_ += spelling.size();
      return meaning;
    }
  }
  return number(build);
}

std::string first_json_key_among(std::string_view start,
                                 std::initializer_list<std::string_view> keys) {
  const Input input("", start);
  JsonScanner json(input, start);
  try {
    json.accept('[');
    json.expect('{');
    do {
      std::string key = lowercase(json.string());
      if (key.starts_with(':')) key.erase(0, 1);
      json.expect(':');
      if (std::ranges::count(keys, key) != 0) return key;
      json.skip();
    } while (json.accept(','));
  } catch (const Error&) {
    // The reader will say what is wrong.
  }
  return {};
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
