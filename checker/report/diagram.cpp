#include "checker/report/text.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "checker/base/text.hpp"
#include "checker/report/layout.hpp"

namespace linpoint::detail {
namespace {

constexpr std::size_t kMostShown = 12;

bool ascii(std::string_view text) {
  return std::ranges::all_of(text, [](unsigned char c) { return c < 0x80; });
}

std::string call_label(const HistoryData& history, Index id) {
  return history.call_text(id) + (history.ops[id].waiting ? " waits" : "");
}

/// Nothing if it is too wide.
std::optional<std::string> draw(const HistoryData& history, const Indices& ids, bool with_calls) {
  const Layout layout(history, ids);
  std::vector<std::string> labels;
  for (const Index id : ids) {
    labels.push_back(fmt::format("#{}{}", id, with_calls ? " " + call_label(history, id) : ""));
    if (!ascii(labels.back())) return std::nullopt;
  }
  std::vector<std::size_t> columns(layout.events);
  for (std::size_t event = 1; event < columns.size(); ++event) {
    columns[event] = columns[event - 1] + 2;
    for (std::size_t i = 0; i < ids.size(); ++i) {
      const Layout::Bar& bar = layout.bars[i];
      if (bar.end == event)
        columns[event] = std::max(columns[event], columns[bar.start] + labels[i].size() + 3);
    }
  }

  std::vector<std::string> rows(layout.rows.size());
  for (std::size_t i = 0; i < ids.size(); ++i) {
    const Layout::Bar& bar = layout.bars[i];
    const bool pending = history.ops[ids[i]].pending;
    std::string& row = rows[bar.row];
    row.resize(columns[bar.start], ' ');
    row += "[ " + labels[i] + " ";
    row.resize(columns[bar.end], pending ? '.' : '-');
    row += pending ? '>' : ']';
  }
  std::size_t margin = 0;
  for (const std::string& name : layout.rows) margin = std::max(margin, shortened(name, 24).size());
  if (4 + margin + 2 + columns.back() + 1 > kLineWidth) return std::nullopt;
  std::string out;
  for (std::size_t r = 0; r < rows.size(); ++r)
    out += fmt::format("    {:{}}  {}\n", shortened(layout.rows[r], 24), margin, rows[r]);
  if (with_calls) return out;
  std::vector<std::string> legend;
  for (const Index id : ids) legend.push_back(fmt::format("#{} {}", id, call_label(history, id)));
  return out + "\n" + wrapped(joined(legend, "; "), 4);
}

}  // namespace

std::string witness_diagram(const HistoryData& history, const Witness& witness) {
  for (std::size_t shown = kMostShown;; --shown) {
    const Indices ids = near_culprit(witness, shown);
    std::optional<std::string> diagram = draw(history, ids, true);
    if (!diagram) diagram = draw(history, ids, false);
    if (!diagram) continue;
    if (ids.size() == witness.ids.size()) return *diagram;
    return *diagram + fmt::format("    The witness has {} more; --json lists them.\n",
                                  counted(witness.ids.size() - ids.size(), "operation"));
  }
}

}  // namespace linpoint::detail
