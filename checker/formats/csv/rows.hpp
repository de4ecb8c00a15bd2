// Cuts a table into rows and cells, as RFC 4180 does, with any one character as the separator.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "checker/base/big_vector.hpp"

namespace linpoint::detail {

class CsvRows {
 public:
  /// `text` starts on `line`.
  CsvRows(std::string_view text, char separator, Index line = 1)
      : rest_(text), separator_(separator), next_line_(line) {}

  /// Moves to the next row that has a cell with something in it. False if there is none.
  bool next();

  /// Without their quotes, and without space at either end.
  const std::vector<std::string>& cells() const { return cells_; }
  /// The whole of a cell that has space at either end inside its quotes. Empty for any other.
  std::string_view padded(std::size_t cell) const {
    return cell < padded_.size() ? padded_[cell] : std::string_view();
  }
  Index line() const { return line_; }
  const char* position() const { return rest_.data(); }
  /// Whether the text ends in this row, with no line feed.
  bool unterminated() const { return unterminated_; }
  /// What is wrong with the row's quotes or its width; empty if nothing is.
  std::string_view problem() const { return problem_; }

 private:
  void read_cell(std::string& cell);
  void read_quoted(std::string& cell);
  std::string_view take_bare();

  std::string_view rest_;
  char separator_;
  Index next_line_;
  Index line_ = 0;
  std::vector<std::string> cells_;
  std::vector<std::string> padded_;  // By cell, up to the last such.
  bool unterminated_ = false;
  std::string_view problem_;
};

}  // namespace linpoint::detail
