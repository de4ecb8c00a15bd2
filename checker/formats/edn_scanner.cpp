#include "checker/formats/edn_scanner.hpp"

#include <algorithm>
#include <cctype>

#include "checker/base/text.hpp"

namespace linpoint::detail {
namespace {

bool ends_token(char c) {
  return static_cast<unsigned char>(c) <= ' ' ||
         std::string_view(",;\"()[]{}").find(c) != std::string_view::npos;
}

}  // namespace

char EdnScanner::next(const char* start, std::size_t depth) {
  for (;;) {
    const char c = peek();
    const char following = rest().size() > 1 ? at_[1] : '\0';
    if (c == ',') {
      ++at_;
    } else if (c == ';') {
      at_ += std::min(rest().find('\n'), rest().size());
    } else if (c == '^' || (c == '#' && following == '_')) {
      at_ += c == '^' ? 1 : 2;
      nested(depth == 0 ? at_ : start, depth + 1, false);
    } else if (c == '#' && following != '{' && following != '#') {
      token();
    } else {
      return c;
    }
  }
}

std::string_view EdnScanner::token() {
  const char* const start = at_;
  if (accept("\\") && !at_end() && *at_ != '\n') ++at_;  // A character may be a delimiter.
  while (!at_end() && !ends_token(*at_)) ++at_, check_limits(start, 0);
  return {start, at_};
}

Value EdnScanner::nested(const char* start, std::size_t depth, bool build) {
  check_limits(start, depth);
  const char first = next(start, depth);
  if (first == '"') {
    const std::string_view text = string();
    return build ? Value(text) : Value();
  }
  if (accept("#{")) return collection('#', start, depth, build);
  if (first != '[' && first != '(' && first != '{') return atom(build);
  ++at_;
  return collection(first, start, depth, build);
}

Value EdnScanner::collection(char opener, const char* start, std::size_t depth, bool build) {
  const char closer = opener == '[' ? ']' : opener == '(' ? ')' : '}';
  std::vector<Value> items;
  while (next(start, depth + 1), !closes(closer)) {
    const Value item = nested(start, depth + 1, build);
    if (build) items.push_back(item);
  }
  if (!build) return {};
  if (opener == '#') std::ranges::sort(items, value_less);
  if (opener != '{') return Value::array(items);
  if (items.size() % 2 != 0) fail("a map has a key with no value");
  Members members;
  for (std::size_t i = 0; i < items.size(); i += 2) {
    const Value::Type type = items[i].type();
    if (type == Value::Type::object || (type == Value::Type::array && depth > 2))
      fail("a map's key is too complex");
    members.emplace_back(type == Value::Type::string ? items[i] : Value(items[i].dump()),
                         items[i + 1]);
  }
  return make_object(std::move(members));
}

Value EdnScanner::atom(bool build) {
  std::string_view text = token();
  if (text.empty()) unexpected("a value");
  if (!build) return {};
  if (const auto small = parse_int(text)) return *small;
  if (text.size() <= 5) {
    const std::string word = lowercase(text);
    if (word == "nil") return {};
    if (word == "true" || word == "false") return word == "true";
  }
  const bool numeric =
      std::isdigit(static_cast<unsigned char>(
          text[text.size() > 1 && (text[0] == '-' || text[0] == '+') ? 1 : 0])) != 0;
  if (numeric && text.find('/') == std::string_view::npos) {
    const auto number = Decimal::parse(
        text.substr(0, text.size() - (text.ends_with('N') || text.ends_with('M') ? 1 : 0)));
    if (!number) fail("'" + shortened(text, 40) + "' is not a number");
    return make_number(*number);
  }
  if (!is_utf8(text)) fail("a name is not valid UTF-8; save the file as UTF-8");
  if (text[0] == ':' || text[0] == '\\') text.remove_prefix(1);
  return text;
}

}  // namespace linpoint::detail
