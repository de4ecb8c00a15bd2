// A pull parser for EDN, whose values become JSON ones: nil is null; keywords, symbols and
// characters are strings; lists are arrays; sets are sorted arrays; tags are dropped. It also takes
// what Clojure prints beyond EDN: hexadecimal numbers, and as strings regexes, ratios, vars and
// #<objects>.
#pragma once

#include "checker/formats/scanner.hpp"

namespace linpoint::detail {

class EdnScanner : public Scanner {
 public:
  using Scanner::Scanner;

  /// Skips white space, commas, comments, tags and discarded values. Returns the next character, or
  /// 0 at the end.
  char next() { return next(at_, 0); }
  Value value() { return next(), nested(at_, 0, true); }
  /// Asks only that brackets and quotes match.
  void skip() { next(), nested(at_, 0, false); }

  struct Place {
    const char* at;
    Index line;
  };
  Place place() const { return {at_, line_}; }
  void go_back(Place place) { at_ = place.at, line_ = place.line; }

  /// Calls `member(key)` with the scanner at each value of a map.
  template <class Member>
  void object(Member member) {
    if (next() != '{') unexpected("a map");
    for (++at_; !closes('}');) {
      const Value key = value();
      member(key.type() == Value::Type::string ? key.as_string() : "");
    }
  }

  /// Takes `closer` if it comes next. The text must not end first.
  bool closes(char closer) {
    if (next(), at_end()) unexpected(std::string{'\'', closer, '\''});
    return accept(closer);
  }

 private:
  char next(const char* start, std::size_t depth);
  std::string_view token();
  Value nested(const char* start, std::size_t depth, bool build);
  Value collection(char opener, const char* start, std::size_t depth, bool build);
  Value map_of(const std::vector<Value>& items) const;
  std::string_view raw_string();
  std::string_view unreadable_object();
  Value text_value(std::string_view text) const;
  Value atom(bool build);
};

}  // namespace linpoint::detail
