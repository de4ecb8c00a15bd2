// A pull parser for EDN, whose values become JSON ones: nil is null; keywords, symbols and
// characters are strings; lists are arrays; sets are sorted arrays; tags are dropped. It also takes
// what Clojure prints beyond EDN: hexadecimal numbers, and as strings regexes, ratios, vars and
// #<objects>. It can list the form in which each value was written, since that is otherwise lost.
#pragma once

#include "checker/formats/jepsen/edn_forms.hpp"
#include "checker/formats/shared/scanner.hpp"

namespace linpoint::detail {

class EdnScanner : public Scanner {
 public:
  using Scanner::Scanner;

  /// Skips white space, commas, comments and discarded values. Returns the next character, or 0 at
  /// the end.
  char next() { return next(at_, 0); }
  /// As `next`, and skips tags too.
  char next_untagged();
  /// Appends the form of the value and of each of its parts to `forms`, unless that is null.
  Value value(std::vector<EdnForm>* forms = nullptr);
  /// Asks only that brackets and quotes match.
  void skip();

  struct Place {
    const char* at;
    Index line;
  };
  Place place() const { return {at_, line_}; }
  void go_back(Place place) { at_ = place.at, line_ = place.line; }

  /// Calls `member(key)` with the scanner at each value of a map.
  template <class Member>
  void object(Member member) {
    if (next_untagged() != '{') unexpected("a map");
    for (++at_; !closes('}');) {
      const Value key = value();
      member(key.type() == Value::Type::string ? key.as_string() : "");
    }
  }

  /// Takes `closer` if it comes next. The text must not end first.
  bool closes(char closer) {
    next();
    if (at_end()) unexpected(std::string{'\'', closer, '\''});
    return accept(closer);
  }

 private:
  char next(const char* start, std::size_t depth);
  std::string_view token();
  bool at_tag() const;
  Value nested(const char* start, std::size_t depth, bool build, std::string_view key_space = {});
  EdnForm untagged(const char* start, std::size_t depth, bool build, std::string_view key_space);
  Value collection(char opener, const char* start, std::size_t depth, bool build,
                   std::string_view key_space = {});
  Value map_of(const std::vector<Value>& items);
  std::string_view raw_string();
  std::string_view unreadable_object();
  Value text_value(std::string_view text) const;
  EdnForm atom(bool build);
  Value character(std::string_view name) const;

  std::vector<EdnForm>* forms_ = nullptr;  // Of the latest call of `value`.
};

}  // namespace linpoint::detail
