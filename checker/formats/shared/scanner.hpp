// A cursor over an input, with what JSON and EDN have in common.
#pragma once

#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

#include "checker/base/values.hpp"
#include "checker/formats/shared/input.hpp"

namespace linpoint::detail {

class Scanner {
 public:
  /// `text` is a part of the input that starts on `line`.
  Scanner(const Input& input, std::string_view text, Index line = 1)
      : input_(input), at_(text.data()), end_(text.data() + text.size()), line_(line) {}

  const char* position() const { return at_; }
  Index line() const { return line_; }
  bool at_end() const { return at_ == end_; }
  std::string_view rest() const { return {at_, end_}; }

  /// Goes on from a later place, up to which another reader has read.
  void skip_to(const char* position, Index line) {
    at_ = position;
    line_ = line;
  }

  /// Skips white space, and returns the next character; 0 at the end.
  char peek() {
    for (; at_ != end_; ++at_) {
      if (*at_ > ' ') return *at_;
      if (*at_ == '\n') {
        ++line_;
      } else if (*at_ != ' ' && *at_ != '\t' && *at_ != '\r') {
        return *at_;
      }
    }
    return 0;
  }

  bool accept(char wanted) {
    if (peek() != wanted) return false;
    ++at_;
    return true;
  }
  /// Takes `literal` if it starts right here. It must hold no line feed.
  bool accept(std::string_view literal) {
    if (!rest().starts_with(literal)) return false;
    at_ += literal.size();
    return true;
  }
  void expect(char wanted) {
    if (!accept(wanted)) unexpected(std::string{'\'', wanted, '\''});
  }

  /// Takes an integer of up to 18 digits, if that is the whole of the number that starts here.
  bool accept_small_int(std::int64_t& number) {
    const bool negative = at_ != end_ && *at_ == '-';
    const char* const first = at_ + (negative ? 1 : 0);
    const char* p = first;
    std::uint64_t size = 0;
    for (; p != end_ && static_cast<unsigned char>(*p - '0') < 10; ++p) {
      size = size * 10 + static_cast<std::uint64_t>(*p - '0');
    }
    if (p == first || p - first > 18 || (p != end_ && (*p == '.' || (*p | 32) == 'e')))
      return false;
    number = negative ? -static_cast<std::int64_t>(size) : static_cast<std::int64_t>(size);
    at_ = p;
    return true;
  }

  /// A string in double quotes. The view lasts until the next one is read.
  std::string_view string();

  [[noreturn]] void fail(std::string_view cause) const { input_.fail(line_, cause); }
  [[noreturn]] void unexpected(std::string_view wanted);

  /// Guards one level of a value that began at `start` against the limits.
  void check_limits(const char* start, std::size_t depth) const;

 protected:
  const Input& input_;
  const char* at_;
  const char* end_;
  Index line_;
  bool json_ = false;  // Errors then name what other languages allow and JSON does not.

 private:
  void refuse_json_extensions() const;
  void unescape();
  std::uint32_t code_unit();

  std::string scratch_;
};

}  // namespace linpoint::detail
