// Finds a table's header among the titles above it, and says what each column holds.
#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "checker/formats/csv/rows.hpp"
#include "checker/formats/shared/input.hpp"

namespace linpoint::detail {

enum class Column {
  thread,
  op,
  args,
  key,
  argument,  // One of several, as in "arg1" or "old".
  value,     // The last argument, or the result of a call that has no use for one.
  result,
  invoke,
  response,
  waiting,
  model,
  meta,
  remark,  // A row's number, a note, or the like.
  unnamed,
  unknown,
};

struct CsvHeader {
  char separator;
  Index line;
  std::string_view body;  // The text after the header's line.
  std::vector<std::string> names;
  std::vector<Column> columns;

  /// Nothing if none of the first lines names enough of the format's fields.
  static std::optional<CsvHeader> find(std::string_view text);

  /// Throws `Error` if a column is missing or is there twice, or if an operation is above it.
  void validate(const Input& input) const;

  CsvRows rows() const { return {body, separator, line + 1}; }
  /// The first such column, or the number of columns.
  std::size_t index(Column column) const {
    return static_cast<std::size_t>(std::ranges::find(columns, column) - columns.begin());
  }
  bool has(Column column) const { return index(column) < columns.size(); }
};

}  // namespace linpoint::detail
