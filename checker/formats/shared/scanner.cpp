#include "checker/formats/shared/scanner.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "checker/base/text.hpp"

namespace linpoint::detail {

void Scanner::refuse_json_extensions() const {
  if (rest().starts_with("//") || rest().starts_with("/*") || rest().starts_with('#'))
    fail("JSON has no comments; remove this comment, or put its text under \"meta\"");
  if (!rest().starts_with(']') && !rest().starts_with('}')) return;
  const std::string_view text = input_.text();
  if (std::less()(at_, text.data()) || std::less()(text.data() + text.size(), at_)) return;
  const std::string_view before(text.data(), at_);
  const std::size_t last = before.find_last_not_of(" \t\r\n");
  if (last == std::string_view::npos || before[last] != ',') return;
  input_.fail(line_ - static_cast<Index>(std::ranges::count(before.substr(last), '\n')),
              fmt::format("JSON allows no trailing comma; remove the comma before '{}'", *at_));
}

void Scanner::unexpected(std::string_view wanted) {
  peek();
  if (json_) refuse_json_extensions();
  if (at_end()) fail(fmt::format("expected {}, but the text ends here; is it cut short?", wanted));
  const std::string_view near = rest().substr(0, 24);
  fail(fmt::format("expected {}, found '{}'", wanted,
                   printable(near.substr(0, near.find_first_of("\r\n")))));
}

void Scanner::check_limits(const char* start, std::size_t depth) const {
  if (depth > kDeepestNesting) {
    fail(fmt::format("a value is nested deeper than the limit of {} levels", kDeepestNesting));
  }
  if (static_cast<std::size_t>(at_ - start) > kLargestValue) {
    fail(fmt::format("a value is larger than the limit of {} MiB", kLargestValue >> 20));
  }
}

std::string_view Scanner::string() {
  if (!accept('"')) unexpected("a string");
  const char* const start = at_;
  const char* const stop = at_ + std::min(rest().size(), kLargestValue + 1);
  while (at_ != stop && *at_ != '"' && *at_ != '\\' && static_cast<signed char>(*at_) >= ' ') ++at_;
  check_limits(start, 0);
  if (at_ != end_ && *at_ == '"') return {start, at_++};

  scratch_.assign(start, at_);
  const Index first_line = line_;
  while (at_ != end_ && *at_ != '"') {
    check_limits(start, 0);
    if (*at_ == '\\') {
      unescape();
      continue;
    }
    const std::size_t length = utf8_length(rest());
    if (length == 0) fail("a string is not valid UTF-8; save the file as UTF-8");
    if (*at_ == '\n') ++line_;
    scratch_.append(at_, length);
    at_ += length;
  }
  if (at_end()) input_.fail(first_line, "a string never ends; is the text cut short?");
  ++at_;
  return scratch_;
}

std::uint32_t Scanner::code_unit() {
  std::uint32_t unit = 0;
  if (rest().size() < 4 || std::from_chars(at_, at_ + 4, unit, 16).ptr != at_ + 4) {
    fail("\\u needs four hexadecimal digits");
  }
  at_ += 4;
  return unit;
}

void Scanner::unescape() {
  if (++at_ == end_) return;
  const char letter = *at_++;
  if (letter != 'u') {
    const std::size_t which = std::string_view("\"\\/bfnrt").find(letter);
    if (which == std::string_view::npos)
      fail("a string has an unknown escape; write \\\\ for a backslash");
    scratch_ += "\"\\/\b\f\n\r\t"[which];
    return;
  }
  std::uint32_t code = code_unit();
  if (code >= 0xd800 && code < 0xe000) {
    const std::uint32_t low = code < 0xdc00 && accept("\\u") ? code_unit() : 0;
    if (low < 0xdc00 || low >= 0xe000) fail("a string has half of a surrogate pair");
    code = from_surrogates(code, low);
  }
  append_utf8(scratch_, code);
}

}  // namespace linpoint::detail
