#include "checker/formats/csv/header.hpp"

#include <fmt/core.h>

#include <array>
#include <cctype>

#include "checker/base/text.hpp"
#include "checker/formats/csv/numbers.hpp"
#include "checker/formats/shared/stamps.hpp"

namespace linpoint::detail {
namespace {

constexpr Index kMostTitleLines = 200;
constexpr std::size_t kLongestHeader = 1 << 14;

/// By `Column`. The first spelling is the format's own.
constexpr std::array<std::string_view, 13> kColumnSpellings = {
    "thread threadid threadname tid process processid pid proc client clientid worker workerid",
    "op operation opname operationname optype method function func f action command cmd",
    "args arg argument arguments input inputs param params parameter parameters",
    "key k",
    "argument old new expected desired oldvalue newvalue",
    "value val v item element",
    "result results res ret retval returnvalue returned returns output out",
    "invoke invoked invocation inv start started begin call called",
    "response responded resp end ended finish finished stop complete completed completion return",
    "waiting",
    "model",
    "meta",
    "id opid index idx row n no seq note notes comment comments duration latency elapsed"};

bool is_among(std::string_view word, std::string_view words) {
  return !word.empty() &&
         fmt::format(" {} ", words).find(fmt::format(" {} ", word)) != std::string::npos;
}

std::string_view own_name(Column column) {
  const std::string_view all = kColumnSpellings[static_cast<std::size_t>(column)];
  return all.substr(0, all.find(' '));
}

struct ColumnName {
  Column column = Column::unknown;
  std::string_view unit = {};
};

/// "Start time (ns)" and "start_ns" are `invoke`, in nanoseconds.
ColumnName stamp_column(std::string_view name) {
  for (const std::string_view unit : {"", "ns", "us", "\xc2\xb5s", "ms", "s", "sec", "utc"}) {
    if (!name.ends_with(unit)) continue;
    const std::string_view rest = name.substr(0, name.size() - unit.size());
    for (const std::string_view affix : {"", "time", "timestamp", "stamp", "ts", "at", "t"}) {
      for (const Column column : {Column::invoke, Column::response}) {
        const std::string_view words = kColumnSpellings[static_cast<std::size_t>(column)];
        if ((rest.ends_with(affix) &&
             is_among(rest.substr(0, rest.size() - affix.size()), words)) ||
            (rest.starts_with(affix) && is_among(rest.substr(affix.size()), words))) {
          return {column, unit};
        }
      }
    }
  }
  return {};
}

ColumnName column_named(std::string_view spelt) {
  if (spelt.size() > 40) return {};
  std::string name = lowercase(spelt);
  std::erase_if(name,
                [](char c) { return std::string_view(" _-.()[]#").find(c) != std::string::npos; });
  if (name.empty()) return {spelt.empty() ? Column::unnamed : Column::remark};
  for (std::size_t i = 0; i < kColumnSpellings.size(); ++i) {
    if (is_among(name, kColumnSpellings[i])) return {static_cast<Column>(i)};
  }
  if (name == "unnamed:0") return {Column::remark};  // The index of pandas.
  if (std::isdigit(static_cast<unsigned char>(name.back())) != 0 &&
      is_among(name.substr(0, name.size() - 1), "arg args argument param")) {
    return {Column::argument};
  }
  return stamp_column(name);
}

/// "return" is a stamp beside "call", but a result beside "end". "call" and "response" also have a
/// second meaning.
void settle_double_meanings(CsvHeader& header) {
  for (std::size_t i = 0; i < header.columns.size(); ++i) {
    Column& column = header.columns[i];
    if (std::ranges::count(header.columns, column) < 2) continue;
    const std::string name = lowercase(header.names[i]);
    if (name == "call" && !header.has(Column::op)) column = Column::op;
    if ((name == "return" || name == "response") && !header.has(Column::result))
      column = Column::result;
  }
}

std::optional<CsvHeader> header_in(std::string_view line, char separator) {
  CsvRows row(line, separator);
  if (line.find(separator) == std::string_view::npos || !row.next() || !row.problem().empty() ||
      row.cells().size() > 1000) {
    return std::nullopt;
  }
  CsvHeader header{separator, 0, {}, row.cells(), {}};
  for (const std::string& name : header.names) header.columns.push_back(column_named(name).column);
  settle_double_meanings(header);
  const auto known =
      std::ranges::count_if(std::array{Column::thread, Column::op, Column::args, Column::result,
                                       Column::invoke, Column::response, Column::value},
                            [&](Column column) { return header.has(column); });
  if (known >= 3 || (header.has(Column::op) && header.has(Column::invoke))) return header;
  return std::nullopt;
}

void refuse_operations_above(const CsvHeader& header, const Input& input) {
  const std::string_view text = input.text();
  CsvRows rows({text.data(), header.body.data()}, header.separator);
  const std::size_t invoke = header.index(Column::invoke);
  const std::size_t op = header.index(Column::op);
  while (rows.next() && rows.line() < header.line) {
    const std::vector<std::string>& cells = rows.cells();
    if (cells.size() <= std::max({invoke, op, header.index(Column::response)})) continue;
    if (!cells[op].empty() &&
        (NumberReadings(cells[invoke]).any() || parse_iso_time(cells[invoke]))) {
      input.fail(rows.line(), fmt::format("this looks like an operation, but it is above the "
                                          "header on line {}; put the header first",
                                          header.line));
    }
  }
}

}  // namespace

std::optional<CsvHeader> CsvHeader::find(std::string_view text) {
  std::string separators = ",;\t|";
  for (Index number = 1, titles = 0; !text.empty() && titles < kMostTitleLines; ++number) {
    const std::string_view row = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(row.size() + 1, text.size()));
    if (trimmed(row).empty()) continue;
    ++titles;
    if (row.size() > kLongestHeader) continue;
    const std::string start = lowercase(row.substr(row.starts_with('"') ? 1 : 0, 5));
    if (start.size() == 5 && start.starts_with("sep=")) separators.insert(0, 1, start[4]);
    for (const char separator : separators) {
      if (auto header = header_in(row, separator)) {
        header->line = number;
        header->body = text;
        return header;
      }
    }
  }
  return std::nullopt;
}

void CsvHeader::validate(const Input& input) const {
  const auto quoted = [&](std::size_t i) { return printable(shortened(names[i], 40)); };
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const Column column = columns[i];
    if (column < Column::remark && column != Column::argument && index(column) != i) {
      input.fail(line, fmt::format("the columns '{}' and '{}' both mean \"{}\"; rename one",
                                   quoted(index(column)), quoted(i), own_name(column)));
    }
    if (column != Column::unknown) continue;
    for (const Column field : {Column::thread, Column::args, Column::result, Column::invoke,
                               Column::response, Column::waiting}) {
      const std::string hint = suggestion(names[i], {std::string(own_name(field))});
      if (!has(field) && !hint.empty())
        input.fail(line, fmt::format("unknown column '{}'{}", quoted(i), hint));
    }
  }
  for (const Column needed : {Column::op, Column::invoke, Column::response}) {
    if (has(needed)) continue;
    input.fail(line, fmt::format("there is no \"{}\" column. A table has a row for each whole "
                                 "operation, with thread, op, args, result, invoke and response",
                                 own_name(needed)));
  }
  const std::size_t invoke = index(Column::invoke);
  const std::size_t response = index(Column::response);
  const std::string_view first = column_named(names[invoke]).unit;
  const std::string_view second = column_named(names[response]).unit;
  if (!first.empty() && !second.empty() && first != second) {
    input.fail(line, fmt::format("the columns '{}' and '{}' must have the same unit",
                                 quoted(invoke), quoted(response)));
  }
  refuse_operations_above(*this, input);
}

}  // namespace linpoint::detail
