// EDN has more kinds of value than a history does, so values that differ in a file can be equal
// once they are read: :a and "a", #{1 2} and [1 2], or #a/x 1 and #a/y 1. That is harmless while a
// file writes each value in one form. This finds a value that it writes in two.
#pragma once

#include <span>
#include <string>

#include "checker/history/history.hpp"
#include "checker/search/intern_table.hpp"

namespace linpoint::detail {

/// How a value, or a part of one, was written.
struct EdnForm {
  /// `plain` is what JSON has too. `key` is a map's key that is no string, and so became its text.
  enum Kind : std::uint8_t { plain, keyword, symbol, character, set, key };

  Value value;
  Value tags = {};  // Null, or a string such as "#inst".
  Kind kind = plain;
};

class EdnForms {
 public:
  /// Takes the forms in an event that is checked.
  void add(std::span<const EdnForm> forms, Index line);
  /// Warns of the first value that came in two forms.
  void report(HistoryData& history) const;

 private:
  struct FirstUse {
    Value tags;
    EdnForm::Kind kind;
    Index line;
  };

  InternTable values_{1};
  BigVector<FirstUse> first_uses_;  // By a value's number in `values_`.
  std::string warning_;
};

}  // namespace linpoint::detail
