// Reads a table with a row for each operation, as programs write it and spreadsheets save it.
#include <fmt/core.h>

#include <map>
#include <set>
#include <unordered_set>

#include <linpoint/error.hpp>

#include "checker/base/text.hpp"
#include "checker/formats/csv/header.hpp"
#include "checker/formats/csv/numbers.hpp"
#include "checker/formats/format.hpp"
#include "checker/formats/shared/json_scanner.hpp"
#include "checker/formats/shared/stamps.hpp"
#include "checker/models/registry.hpp"

namespace linpoint::detail {
namespace {

bool cell_is(std::string_view cell, std::initializer_list<std::string_view> words) {
  return cell.size() < 10 && std::ranges::count(words, lowercase(cell)) != 0;
}

/// How languages and databases write a cell that has no value.
bool cell_is_null(std::string_view cell) {
  return cell.empty() ||
         cell_is(cell, {"null", "nil", "<nil>", "none", "nan", "na", "n/a", "\\n", "-"});
}

/// What the models that have an operation of some name say about it.
struct CallShape {
  std::set<int> arities;
  bool answers = false;  // It needs a result, so that a blank one is null.
};

CallShape shape_of(std::string_view name, const std::string& model) {
  CallShape shape;
  for (const ModelType& type : model_types()) {
    if (!model.empty() && find_model(model) != &type) continue;
    const std::vector<Signature> signatures = type.make({})->signatures();
    const Signature* found = find_signature(signatures, name);
    if (found == nullptr) continue;
    shape.arities.insert(found->arity);
    shape.answers |= found->returns == Returns::value;
  }
  shape.answers |= shape.arities.empty();
  return shape;
}

/// A cell that holds a value. Space inside quotes is a part of a string, as RFC 4180 says, but
/// makes no difference to a number, a truth value or JSON.
struct ValueCell {
  std::string_view text;         // Without space at either end.
  std::string_view padded = {};  // With it, if it is inside quotes.
};

class CsvReader {
 public:
  CsvReader(Input& input, const ReadOptions& options, CsvHeader header, HistoryData& history)
      : input_(input),
        options_(options),
        header_(std::move(header)),
        rows_(header_.rows()),
        history_(history) {}

  void read() {
    find_decimal_mark();
    for (rows_ = header_.rows(); next_operation();) operation();
    if (said_empty_ != 0 && !added_empty_) {
      input_.fail(said_empty_,
                  "the result 'empty' may be a string or no value; for no value, leave "
                  "the cell blank or write null");
    }
    for (const auto& [id, text] : padded_null_results_) {
      if (padded_null_arguments_.contains(text)) history_.ops[id].set_result(text);
    }
    stamps_.finish(history_);
    warn();
  }

 private:
  [[noreturn]] void fail(std::string_view cause) const { input_.fail(rows_.line(), cause); }
  [[noreturn]] void fail(std::string_view text, std::string_view cause) const {
    fail(fmt::format("'{}' {}", printable(shortened(text, 40)), cause));
  }

  std::string_view cell(std::size_t i) const {
    return i < std::min(rows_.cells().size(), header_.columns.size()) ? rows_.cells()[i]
                                                                      : std::string_view();
  }
  std::string_view cell(Column column) const { return cell(header_.index(column)); }
  ValueCell value_cell(std::size_t i) const {
    return {cell(i), i < header_.columns.size() ? rows_.padded(i) : std::string_view()};
  }
  ValueCell value_cell(Column column) const { return value_cell(header_.index(column)); }

  bool has_no_field() const {
    for (std::size_t i = 0; i < header_.columns.size(); ++i) {
      if (header_.columns[i] < Column::meta && !cell(i).empty()) return false;
    }
    return rows_.cells().size() == header_.columns.size();
  }

  /// Passes over comments, rows with only a note, and the headers of files that were joined.
  bool next_operation() {
    while (rows_.next()) {
      if (!rows_.problem().empty()) fail(rows_.problem());
      const std::string_view invoke = cell(Column::invoke);
      const bool comment = rows_.cells()[0].starts_with('#') && cell(Column::response).empty() &&
                           (invoke.empty() || rows_.cells().size() == 1);
      if (!comment && !has_no_field() && rows_.cells() != header_.names) return true;
    }
    return false;
  }

  /// 1,234 alone may be either of two numbers, but any stamp such as 1,5 or 0.25 settles it.
  void find_decimal_mark() {
    std::set<char> marks;  // Of the ambiguous stamps, and 0 if there are others.
    while (next_operation()) {
      for (const Column column : {Column::invoke, Column::response}) {
        const std::string_view text = cell(column);
        if (cell_is_null(text)) continue;
        const NumberReadings number(text);
        if (mark_ = number.proven_mark(); mark_ != 0) return;
        marks.insert(number.ambiguous() ? text[text.find_first_of(".,")] : '\0');
      }
    }
    // If every stamp has the same form, either reading puts them in the same order.
    stamps_alike_ = marks.size() == 1;
  }

  std::string number_in(std::string_view text, const NumberReadings& number, bool any_way) const {
    const bool usual = header_.separator != ';' && text.find(',') == std::string_view::npos;
    if (number.ambiguous() && mark_ == 0 && !usual && !any_way) {
      fail(text, fmt::format("may be {} or {}; save numbers without separators of thousands, or "
                             "with another number of decimal places",
                             number.with_point, number.with_comma));
    }
    const std::string& chosen = number.with(mark_);
    if (hides_digits(chosen)) {
      fail(text,
           "has lost digits, as when a spreadsheet rounds a long number. Check the file that "
           "the program wrote, or save this column with all its digits");
    }
    return chosen;
  }

  std::int64_t stamp(Column column) {
    std::string text(cell(column));
    if (const NumberReadings number(text); number.any()) {
      if (number.proven_mark() != 0 && number.proven_mark() != mark_)
        fail(text,
             fmt::format("does not fit the earlier stamps, whose decimal mark is '{}'", mark_));
      text = number_in(text, number, stamps_alike_);
      all_end_in_zeros_ &= text.size() > 16 && text.find_first_not_of('0', 15) == std::string::npos;
    } else {
      all_end_in_zeros_ = false;
    }
    const auto read = stamps_.read(text, count(history_.ops), column == Column::response);
    if (!read.problem.empty())
      fail(
          fmt::format("\"{}\" {}", column == Column::invoke ? "invoke" : "response", read.problem));
    return read.stamp;
  }

  Value json_in(std::string_view text) const {
    try {
      JsonScanner json(input_, text);
      const Value given = json.value();
      json.expect_end();
      return given;
    } catch (const Error&) {
      fail(text, R"(is not JSON, such as [1, "a"]. A cell with a separator in it needs quotes)");
    }
  }

  void check_size(std::string_view text) const {
    if (text.size() > kLargestValue)
      fail(fmt::format("a value is larger than the limit of {} MiB", kLargestValue >> 20));
  }

  Value value_in(ValueCell given) const {
    const std::string_view text = given.text;
    if (const auto whole = parse_int(text)) return *whole;
    if (cell_is_null(text)) return {};
    check_size(text);
    if (cell_is(text, {"true", "wahr", "vrai", "verdadero"})) return true;
    if (cell_is(text, {"false", "falsch", "faux", "falso"})) return false;
    if (text.find_first_of("[{(\"") == 0) return json_in(text);
    // Without a sign or a point, 12e34 is more likely a hash than a number.
    const bool hash = text.find_first_of("eE") != std::string_view::npos &&
                      text.find_first_of(".,+-") == std::string_view::npos;
    if (const NumberReadings number(text); number.any() && !hash)
      return make_number(*Decimal::parse(number_in(text, number, false)));
    if (text.starts_with("###") ||
        cell_is(text, {"#n/a", "#value!", "#ref!", "#name?", "#div/0!", "#num!"}))
      fail(text, "is a spreadsheet's error, not a value");
    return string_in(given.padded.empty() ? text : given.padded);
  }

  std::string_view string_in(std::string_view text) const {
    if (!is_utf8(text)) fail(text, "is not valid UTF-8; save the file as CSV UTF-8");
    return text;
  }

  const CallShape& shape(std::uint16_t method) {
    const auto [entry, added] = shapes_.try_emplace(method);
    if (added) {
      entry->second = shape_of(history_.methods[method],
                               options_.model.empty() ? history_.model : options_.model);
      entry->second.answers |= !options_.params["returns"].is_null();
    }
    return entry->second;
  }

  /// A JSON array lists the arguments, and anything else is one. For an operation that takes two or
  /// more, "1 2" and "1,2" are lists too.
  void add_listed_arguments(ValueCell given, const std::set<int>& known) {
    std::string_view text = given.text;
    check_size(text);
    if (text.starts_with('[')) {
      const Value list = json_in(text);
      if (list.items().size() > 1 && known == std::set{1}) return args_.push_back(list);
      args_.insert(args_.end(), list.items().begin(), list.items().end());
    } else if (!known.empty() && *known.begin() > 1 + std::ssize(args_) &&
               cell(Column::value).empty()) {
      const char* const gaps = text.find_first_of(";|") != std::string_view::npos ? ";|"
                               : text.find(',') != std::string_view::npos         ? ","
                                                                                  : " ";
      while (!text.empty()) {
        const std::string_view word = text.substr(0, text.find_first_of(gaps));
        args_.push_back(value_in({trimmed(word)}));
        text = trimmed(text.substr(std::min(word.size() + 1, text.size())));
      }
    } else {
      add_argument(given, known);
    }
  }

  /// A blank cell is no argument. One such as "null" is an argument only if the call lacks one.
  void add_argument(ValueCell given, const std::set<int>& known) {
    if (given.text.empty() && given.padded.empty()) return;
    const bool null = cell_is_null(given.text);
    if (null && known.contains(static_cast<int>(args_.size()))) return;
    added_empty_ |= cell_is(given.text, {"empty"});
    const bool padded_null = null && !given.padded.empty();
    args_.push_back(padded_null ? Value(given.padded) : value_in(given));
    if (padded_null) padded_null_arguments_.insert(args_.back());
  }

  void arguments_and_result(Op& op) {
    const std::set<int>& known = shape(op.method).arities;
    args_.clear();
    add_argument(value_cell(Column::key), known);
    add_listed_arguments(value_cell(Column::args), known);
    for (std::size_t i = 0; i < header_.columns.size(); ++i) {
      if (header_.columns[i] == Column::argument) add_argument(value_cell(i), known);
    }
    const int given = static_cast<int>(args_.size());
    const bool value_is_result = header_.has(Column::value) && cell(Column::result).empty() &&
                                 known.contains(given) && !known.contains(given + 1);
    if (!value_is_result) add_argument(value_cell(Column::value), known);
    op.set_args(args_);

    const Column source = value_is_result ? Column::value : Column::result;
    if (!header_.has(source) || (op.pending && cell_is_null(cell(source)))) return;
    if (cell(source).empty() && !shape(op.method).answers) return;
    if (said_empty_ == 0 && cell_is(cell(source), {"empty"})) said_empty_ = rows_.line();
    const ValueCell result = value_cell(source);
    op.set_result(value_in(result));
    if (!result.padded.empty() && cell_is_null(result.text))
      padded_null_results_.emplace_back(count(history_.ops), result.padded);
  }

  /// A cell too many or too few moves the others, and a stamp would be read from the wrong one.
  void check_width() {
    const std::vector<std::string>& cells = rows_.cells();
    const std::size_t width = header_.columns.size();
    for (std::size_t i = 0; i < cells.size(); ++i) {
      if (cells[i].empty()) continue;
      if (i >= width || (i != 0 && header_.columns[i] == Column::unnamed)) {
        fail(cells[i], fmt::format("is in column {}, which has no name in the header. A cell with "
                                   "a separator in it needs quotes",
                                   i + 1));
      }
      if (header_.columns[i] == Column::unknown) unread_.insert(i);
    }
    if (cells.size() >= width) return;
    if (rows_.unterminated() && header_.columns[cells.size()] < Column::meta) {
      fail(
          "the last row is cut short, as by a crash. Its operation may have taken effect: "
          "complete the row with a blank \"response\" to make it pending");
    }
    if (cells.size() > header_.index(Column::response)) return;
    if (cell(Column::invoke).empty() || !cell(Column::result).empty())
      fail(fmt::format("this row has {}, but the header has {}", counted(cells.size(), "cell"),
                       width));
  }

  void model() {
    const std::string_view name = cell(Column::model);
    if (name.empty() || name == history_.model) return;
    if (!history_.model.empty()) fail(name, "is a second model; give each history its own file");
    history_.model = string_in(name);
  }

  void operation() {
    check_width();
    model();
    if (cell(Column::op).empty()) fail("\"op\" is missing");
    if (cell(Column::invoke).empty()) fail("\"invoke\" is missing");
    Op op;
    op.invoke = stamp(Column::invoke);
    if (!cell_is_null(cell(Column::response)) && !cell_is(cell(Column::response), {"pending"}))
      op.complete(stamp(Column::response));
    op.thread = history_.thread_index(value_in(value_cell(Column::thread)));
    op.method = history_.method_index(string_in(cell(Column::op)));
    arguments_and_result(op);
    const Value waiting = value_in(value_cell(Column::waiting));
    op.waiting = waiting == true || waiting == 1;
    if (!op.waiting && waiting != false && waiting != 0 && !waiting.is_null())
      fail(fmt::format("\"waiting\" must be true or false, not {}", brief(waiting)));
    if (!cell(Column::meta).empty())
      history_.op_meta.emplace_back(count(history_.ops), json_quoted(cell(Column::meta)));
    if (op.pending && op.has_result) unanswered_.note(rows_.line());
    append(history_, op, rows_.line(), input_, rows_.position());
  }

  void warn() {
    unanswered_.warn(history_);
    for (const std::size_t i : unread_) {
      history_.warnings.push_back(
          fmt::format("the column '{}' is no field of the format, so it was not checked.",
                      printable(shortened(header_.names[i], 40))));
    }
    if (all_end_in_zeros_ && !history_.ops.empty()) {
      history_.warnings.emplace_back(
          "every stamp has only zeros after its 15th digit, as when a spreadsheet has saved it. "
          "Rounded stamps make operations overlap, which can hide a violation.");
    }
  }

  Input& input_;
  const ReadOptions& options_;
  CsvHeader header_;
  CsvRows rows_;
  HistoryData& history_;
  StampReader stamps_;
  PendingResults unanswered_;
  std::vector<Value> args_;
  std::map<std::uint16_t, CallShape> shapes_;  // By method.
  std::set<std::size_t> unread_;               // Unknown columns with something in them.
  char mark_ = 0;                              // The decimal mark, if a stamp proves it.
  bool stamps_alike_ = false;
  bool all_end_in_zeros_ = true;
  Index said_empty_ = 0;  // The first line whose result is the word "empty".
  bool added_empty_ = false;
  // A result such as " " may be a string, or a blank that was padded and then quoted. It is a
  // string if some call has that string as an argument.
  std::unordered_set<Value, ValueHash> padded_null_arguments_;
  std::vector<std::pair<Index, Value>> padded_null_results_;  // With the operation's id.
};

}  // namespace

bool recognizes_csv(std::string_view start) { return CsvHeader::find(start).has_value(); }

void read_csv(Input& input, const ReadOptions& options, HistoryData& history) {
  std::optional<CsvHeader> header = CsvHeader::find(input.text());
  if (!header)
    input.fail(1, "there is no header row, such as 'thread,op,args,result,invoke,response'");
  header->validate(input);
  CsvReader(input, options, std::move(*header), history).read();
}

}  // namespace linpoint::detail
