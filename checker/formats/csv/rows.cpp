#include "checker/formats/csv/rows.hpp"

#include <algorithm>

#include "checker/base/text.hpp"

namespace linpoint::detail {
namespace {

/// Far more than a spreadsheet has. Each cell takes memory, even if it is empty.
constexpr std::size_t kMostCells = 1'000'000;

/// Pasted text brings no-break spaces, and files that were joined bring byte-order marks.
std::string_view without_padding(std::string_view text) {
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    text = trimmed(text);
    for (const std::string_view pad : {"\xc2\xa0", "\xef\xbb\xbf", "\xe2\x80\x8b", "\x1a"}) {
      if (text.starts_with(pad)) text.remove_prefix(pad.size());
      if (text.ends_with(pad)) text.remove_suffix(pad.size());
    }
  }
  return text;
}

}  // namespace

bool CsvRows::next() {
  while (!rest_.empty()) {
    line_ = next_line_++;
    cells_.clear();
    padded_.clear();
    for (bool more = true; more;) {
      read_cell(cells_.emplace_back());
      if (cells_.size() > kMostCells) {
        problem_ = "this row has more than the limit of 1,000,000 cells";
        rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size()));
      }
      unterminated_ = rest_.empty();
      more = rest_.starts_with(separator_);
      if (!unterminated_) rest_.remove_prefix(1);
    }
    if (!problem_.empty() || !std::ranges::all_of(cells_, &std::string::empty)) return true;
  }
  return false;
}

std::string_view CsvRows::take_bare() {
  std::size_t size = 0;
  while (size < rest_.size() && rest_[size] != separator_ && rest_[size] != '\n') ++size;
  const std::string_view bare = rest_.substr(0, size);
  rest_.remove_prefix(size);
  return without_padding(bare);
}

void CsvRows::read_cell(std::string& cell) {
  while (rest_.starts_with(' ')) rest_.remove_prefix(1);
  // ="123" is how a program keeps a spreadsheet from rounding a number.
  if (rest_.starts_with("=\"")) rest_.remove_prefix(1);
  if (rest_.starts_with('"')) {
    read_quoted(cell);
  } else {
    cell = take_bare();
  }
}

void CsvRows::read_quoted(std::string& cell) {
  std::string content;
  for (;;) {
    const std::size_t close = rest_.find('"', 1);
    if (close == std::string_view::npos) {
      problem_ = "a quote is never closed; is the file cut short?";
      rest_.remove_prefix(rest_.size());
      return;
    }
    content += rest_.substr(1, close - 1);
    rest_.remove_prefix(close + 1);
    if (!rest_.starts_with('"')) break;
    content += '"';
  }
  next_line_ += static_cast<Index>(std::ranges::count(content, '\n'));
  cell = without_padding(content);
  if (cell.size() != content.size()) {
    padded_.resize(cells_.size());
    padded_.back() = std::move(content);
  }
  if (!take_bare().empty())
    problem_ = R"(a cell goes on after its closing quote; write a quote inside a cell as "")";
}

}  // namespace linpoint::detail
