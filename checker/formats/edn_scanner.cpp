#include "checker/formats/edn_scanner.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>

#include "checker/base/text.hpp"

namespace linpoint::detail {
namespace {

bool ends_token(char c) {
  return static_cast<unsigned char>(c) <= ' ' ||
         std::string_view(",;\"()[]{}").find(c) != std::string_view::npos;
}

bool among(char c, std::string_view characters) {
  return characters.find(c) != std::string_view::npos;
}

/// "0x1f" or "-0X1F", of up to 64 bits.
std::optional<Value> hexadecimal(std::string_view text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  if (!text.starts_with("0x") && !text.starts_with("0X")) return std::nullopt;
  std::uint64_t size = 0;
  const char* const end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data() + 2, end, size, 16);
  if (stop != end || error != std::errc()) return std::nullopt;
  return negative ? Value::parse("-" + std::to_string(size)) : Value(size);
}

}  // namespace

char EdnScanner::next(const char* start, std::size_t depth) {
  for (;;) {
    const char c = peek();
    const char following = rest().size() > 1 ? at_[1] : '\0';
    if (c == ',' || ((c == '\'' || c == '@') && among(following, "([{#"))) {
      ++at_;
    } else if (c == ';') {
      at_ += std::min(rest().find('\n'), rest().size());
    } else if (c == '^' || (c == '#' && following == '_')) {
      at_ += c == '^' ? 1 : 2;
      nested(depth == 0 ? at_ : start, depth + 1, false);
    } else if (c == '#' && !among(following, "{#\"'<")) {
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
  if (first == '"' && build) return string();
  if (first == '#' && accept("#{")) return collection('#', start, depth, build);
  if (first == '"' || (first == '#' && (rest().starts_with("#\"") || rest().starts_with("#<")))) {
    const std::string_view text = rest().starts_with("#<") ? unreadable_object() : raw_string();
    return build ? text_value(text) : Value();
  }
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
  return opener == '{' ? map_of(items) : Value::array(items);
}

/// A key that is not a string becomes its JSON text.
Value EdnScanner::map_of(const std::vector<Value>& items) const {
  if (items.size() % 2 != 0) fail("a map has a key with no value");
  Members members;
  for (std::size_t i = 0; i < items.size(); i += 2) {
    Value key = items[i];
    if (key.type() != Value::Type::string) {
      const std::string text = key.dump();
      // Each key within a key doubles the escapes, so the text could grow exponentially.
      if (text.find(std::string(15, '\\')) != std::string::npos) fail("a map's key is too complex");
      key = text;
    }
    members.emplace_back(key, items[i + 1]);
  }
  return make_object(std::move(members));
}

/// A string or a regex as it is written, whatever its escapes and its encoding.
std::string_view EdnScanner::raw_string() {
  const char* const start = at_;
  const Index first_line = line_;
  bool escaped = false;
  for (at_ += *at_ == '#' ? 2 : 1; !at_end() && (escaped || *at_ != '"'); ++at_) {
    escaped = !escaped && *at_ == '\\';
    if (*at_ == '\n') ++line_;
  }
  check_limits(start, 0);
  if (at_end()) input_.fail(first_line, "a string never ends; is the text cut short?");
  return {start, ++at_};
}

/// #<Class anything>, as Clojure before 1.7 prints an object. It must end on its line, so that a
/// damaged one cannot swallow the events after it.
std::string_view EdnScanner::unreadable_object() {
  const char* const start = at_++;
  for (int open = 0; !at_end() && *at_ != '\n'; ++at_, check_limits(start, 0)) {
    if (*at_ == '<') ++open;
    const bool arrow = at_[-1] == '-' || at_[-1] == '=';
    if (*at_ == '>' && !arrow && --open == 0) return {start, ++at_};
  }
  fail("a #< has no > on its line");
}

Value EdnScanner::text_value(std::string_view text) const {
  if (!is_utf8(text)) fail("a name is not valid UTF-8; save the file as UTF-8");
  return text;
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
    if (const auto hex = hexadecimal(text.substr(0, text.size() - (text.ends_with('N') ? 1 : 0))))
      return *hex;
    const auto number = Decimal::parse(
        text.substr(0, text.size() - (text.ends_with('N') || text.ends_with('M') ? 1 : 0)));
    if (!number) fail("'" + shortened(text, 40) + "' is not a number");
    return make_number(*number);
  }
  if (text == "...") fail("a value is cut short by '...'; print it with no *print-length*");
  if (text[0] == ':' || text[0] == '\\') text.remove_prefix(1);
  return text_value(text);
}

}  // namespace linpoint::detail
