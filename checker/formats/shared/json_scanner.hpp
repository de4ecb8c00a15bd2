// A pull parser for JSON: the reader walks the text, and only the values it asks for are built.
#pragma once

#include "checker/formats/shared/scanner.hpp"

namespace linpoint::detail {

class JsonScanner : public Scanner {
 public:
  JsonScanner(const Input& input, std::string_view text, Index line = 1)
      : Scanner(input, text, line) {
    json_ = true;
  }

  Value value() {
    std::int64_t number = 0;
    peek();
    return accept_small_int(number) ? Value(number) : nested(at_, 0, true);
  }
  /// Checks a value without building it, and returns its text.
  std::string_view skip();

  /// Calls `member(key)` with the scanner at each member's value. The key lasts until a string is
  /// read.
  template <class Member>
  void object(Member member) {
    expect('{');
    if (accept('}')) return;
    do {
      const std::string_view key = string();
      expect(':');
      member(key);
    } while (accept(','));
    if (!accept('}')) unexpected("',' or '}'");
  }

  /// Calls `element()` with the scanner at each element.
  template <class Element>
  void array(Element element) {
    expect('[');
    if (accept(']')) return;
    do {
      element();
    } while (accept(','));
    if (!accept(']')) unexpected("',' or ']'");
  }

  void expect_end();

 private:
  Value nested(const char* start, std::size_t depth, bool build);
  Value number(bool build);
};

/// The first of `keys`, in any letter case, that the first JSON object in `start` has; else empty.
std::string first_json_key_among(std::string_view start,
                                 std::initializer_list<std::string_view> keys);

}  // namespace linpoint::detail
