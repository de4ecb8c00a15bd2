#include "checker/formats/jepsen/edn_scanner.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>

#include "checker/base/text.hpp"

namespace linpoint::detail {
namespace {

bool ends_token(char c) {
  return static_cast<unsigned char>(c) <= ' ' || c == ',' || c == ';' || c == '"' || c == '(' ||
         c == ')' || c == '[' || c == ']' || c == '{' || c == '}';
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

/// The name that a key has in a map such as #:a{:b 1}. A key with a namespace of its own keeps
/// that, and the namespace _ stands for none.
std::string qualified_name(std::string_view space, std::string_view name) {
  if (name.starts_with("_/")) return std::string(name.substr(2));
  if (name.size() > 1 && among('/', name)) return std::string(name);
  return std::string(space).append("/").append(name);
}

/// The code of a character that is written as u0041, or in octal as o101.
std::optional<std::uint32_t> character_code(std::string_view name) {
  const bool unicode = name.starts_with('u') && name.size() == 5;
  if (!unicode && !(name.starts_with('o') && name.size() <= 4)) return std::nullopt;
  std::uint32_t code = 0;
  const char* const end = name.data() + name.size();
  const auto [stop, error] = std::from_chars(name.data() + 1, end, code, unicode ? 16 : 8);
  if (stop != end || error != std::errc()) return std::nullopt;
  return code;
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
    } else {
      return c;
    }
  }
}

std::string_view EdnScanner::token() {
  const char* const start = at_;
  if (accept("\\") && !at_end() && *at_ != '\n') ++at_;  // A character may be a delimiter.
  const char* const stop = at_ + std::min(rest().size(), kLargestValue + 1);
  at_ = std::find_if(at_, stop, [](char c) { return ends_token(c); });
  check_limits(start, 0);
  return {start, at_};
}

bool EdnScanner::at_tag() const {
  return rest().starts_with('#') && (rest().size() == 1 || !among(at_[1], "{#\"'<"));
}

char EdnScanner::next_untagged() {
  for (next(); at_tag(); next()) token();
  return peek();
}

Value EdnScanner::value(std::vector<EdnForm>* forms) {
  next();
  forms_ = forms;
  return nested(at_, 0, true);
}

void EdnScanner::skip() {
  next();
  nested(at_, 0, false);
}

/// A value with its tags. If it is a key of a map such as #:a{:b 1}, `key_space` is the "a".
Value EdnScanner::nested(const char* start, std::size_t depth, bool build,
                         std::string_view key_space) {
  check_limits(start, depth);
  std::string tags;
  std::string_view map_space;
  for (next(start, depth); at_tag(); next(start, depth)) {
    const std::string_view tag = token();
    check_limits(start, depth);
    const char following = next(start, depth);
    if (!build && (at_end() || among(following, ")]}"))) return {};
    if (tag.starts_with("#:") && following == '{') {
      map_space = tag.substr(2);
    } else {
      tags.append(tags.empty() ? "" : " ").append(tag);
    }
  }
  EdnForm form = untagged(start, depth, build, map_space);
  if (!build) return {};
  if (!key_space.empty() && (form.kind == EdnForm::keyword || form.kind == EdnForm::symbol))
    form.value = text_value(qualified_name(key_space, form.value.as_string()));
  if (!tags.empty()) form.tags = std::string_view(tags);
  if (forms_ != nullptr) forms_->push_back(form);
  return form.value;
}

EdnForm EdnScanner::untagged(const char* start, std::size_t depth, bool build,
                             std::string_view key_space) {
  const char first = peek();
  if (first == '"' && build) return {string()};
  if (first == '#' && accept("#{"))
    return {.value = collection('#', start, depth, build), .kind = EdnForm::set};
  if (first == '"' || (first == '#' && (rest().starts_with("#\"") || rest().starts_with("#<")))) {
    const std::string_view text = rest().starts_with("#<") ? unreadable_object() : raw_string();
    return {.value = build ? text_value(text) : Value(), .kind = EdnForm::symbol};
  }
  if (first != '[' && first != '(' && first != '{') return atom(build);
  ++at_;
  return {collection(first, start, depth, build, key_space)};
}

Value EdnScanner::collection(char opener, const char* start, std::size_t depth, bool build,
                             std::string_view key_space) {
  const char closer = opener == '[' ? ']' : opener == '(' ? ')' : '}';
  std::vector<Value> items;
  while (next(start, depth + 1), !closes(closer)) {
    const Value item = nested(start, depth + 1, build, items.size() % 2 == 0 ? key_space : "");
    if (build) items.push_back(item);
  }
  if (!build) return {};
  if (opener == '#') std::ranges::sort(items, value_less);
  return opener == '{' ? map_of(items) : Value::array(items);
}

/// A key that is not a string becomes its JSON text.
Value EdnScanner::map_of(const std::vector<Value>& items) {
  if (items.size() % 2 != 0) fail("a map has a key with no value");
  Members members;
  for (std::size_t i = 0; i < items.size(); i += 2) {
    Value key = items[i];
    if (key.type() != Value::Type::string) {
      const std::string text = key.dump();
      // Each key within a key doubles the escapes, so the text could grow exponentially.
      if (text.find(std::string(15, '\\')) != std::string::npos) fail("a map's key is too complex");
      key = text;
      if (forms_ != nullptr) forms_->push_back({.value = key, .kind = EdnForm::key});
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

EdnForm EdnScanner::atom(bool build) {
  const std::string_view text = token();
  if (text.empty()) unexpected("a value");
  if (!build) return {};
  if (const auto small = parse_int(text)) return {*small};
  if (text.size() <= 5) {
    const std::string word = lowercase(text);
    if (word == "nil") return {};
    if (word == "true" || word == "false") return {word == "true"};
  }
  const bool numeric =
      std::isdigit(static_cast<unsigned char>(
          text[text.size() > 1 && (text[0] == '-' || text[0] == '+') ? 1 : 0])) != 0;
  if (numeric && text.find('/') == std::string_view::npos) {
    if (const auto hex = hexadecimal(text.substr(0, text.size() - (text.ends_with('N') ? 1 : 0))))
      return {*hex};
    const auto number = Decimal::parse(
        text.substr(0, text.size() - (text.ends_with('N') || text.ends_with('M') ? 1 : 0)));
    if (!number) fail("'" + shortened(text, 40) + "' is not a number");
    return {make_number(*number)};
  }
  if (text == "...") fail("a value is cut short by '...'; print it with no *print-length*");
  if (text[0] == '\\') return {.value = character(text.substr(1)), .kind = EdnForm::character};
  if (text[0] == ':') return {.value = text_value(text.substr(1)), .kind = EdnForm::keyword};
  return {.value = text_value(text), .kind = EdnForm::symbol};
}

/// `name` is what follows the backslash.
Value EdnScanner::character(std::string_view name) const {
  if (!name.empty() && utf8_length(name) == name.size()) return name;
  for (const auto& [word, meaning] : {std::pair("newline", "\n"),
                                      {"return", "\r"},
                                      {"space", " "},
                                      {"tab", "\t"},
                                      {"formfeed", "\f"},
                                      {"backspace", "\b"}}) {
    if (name == word) return meaning;
  }
  const auto code = character_code(name);
  if (!code || (*code >= 0xd800 && *code < 0xe000))
    fail("'\\" + printable(shortened(name, 40)) + R"(' is not a character, such as \a or \u0041)");
  std::string text;
  append_utf8(text, *code);
  return text;
}

}  // namespace linpoint::detail
