#include "checker/report/trace.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <span>

#include "checker/base/text.hpp"

namespace linpoint::detail {
namespace {

constexpr std::size_t kMostListed = 10;  // Calls of one phase, or of one thread.
// In lines of a trace.
constexpr std::size_t kMostShownWhole = 120;
constexpr std::size_t kNearAMark = 4;

std::string call_with_id(const HistoryData& history, Index id) {
  return fmt::format("#{} {}{}", id, history.call_text(id), history.ops[id].pending ? " ..." : "");
}

/// "511 pushes and 3 pops"
std::string calls_by_method(const HistoryData& history, Index from, Index to) {
  std::vector<std::string> parts;
  for (std::size_t method = 0; method < history.methods.size(); ++method) {
    const auto calls = static_cast<std::uint64_t>(
        std::count_if(history.ops.begin() + from, history.ops.begin() + to,
                      [&](const Op& op) { return op.method == method; }));
    const std::string& name = history.methods[method];
    const char* const ending = calls == 1                                   ? ""
                               : name.ends_with('s')                        ? " calls"
                               : name.ends_with('h') || name.ends_with('x') ? "es"
                                                                            : "s";
    if (calls != 0) parts.push_back(fmt::format("{} {}{}", grouped(calls), name, ending));
  }
  return listed(parts);
}

std::string phase_line(const HistoryData& history, const char* label, Index from, Index to) {
  if (to <= from) return "";
  if (to - from > kMostListed)
    return wrapped(fmt::format("{} {}", label, calls_by_method(history, from, to)), 4);
  std::vector<std::string> calls;
  for (Index id = from; id < to; ++id) calls.push_back(call_with_id(history, id));
  return wrapped(fmt::format("{} {}", label, joined(calls, ", ")), 4);
}

std::string columns(const HistoryData& history, const Trace& trace) {
  std::map<std::string, std::vector<std::string>> cells;
  std::size_t width = 0;
  std::size_t height = 0;
  for (Index id = trace.parallel_from; id < trace.closing_from; ++id) {
    const std::string thread = history.thread_text(id);
    auto& column = cells.try_emplace(thread, 1, thread).first->second;
    column.push_back(call_with_id(history, id));
  }
  for (auto& [thread, column] : cells) {
    if (constexpr std::ptrdiff_t kKept = 3; column.size() > kMostListed + 1) {
      const std::string gap = fmt::format("... {} more", grouped(column.size() - 1 - 2 * kKept));
      *column.erase(column.begin() + kKept + 1, column.end() - kKept - 1) = gap;
    }
    for (const std::string& cell : column) width = std::max(width, cell.size());
    height = std::max(height, column.size());
  }
  std::string out;
  if (4 + cells.size() * (width + 3) > kLineWidth) {
    for (const auto& [thread, column] : cells)
      out += wrapped(thread + ": " + joined({column.begin() + 1, column.end()}, ", "), 4);
    return out;
  }
  for (std::size_t row = 0; row < height; ++row) {
    out += "    |";
    for (const auto& [thread, column] : cells)
      out += fmt::format(" {:{}} |", row < column.size() ? column[row] : "", width);
    out += '\n';
  }
  return out;
}

/// Of a very long trace, only the lines near a mark or near the end, and the calls that they are
/// in.
std::vector<bool> lines_to_show(const std::vector<TraceLine>& lines) {
  const auto is_marked = [](const TraceLine& line) { return !line.mark.empty(); };
  std::vector<bool> shown(lines.size(), true);
  if (lines.size() <= kMostShownWhole || std::ranges::none_of(lines, is_marked)) return shown;
  std::size_t call = 0;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    if (!lines[i].step) call = i;
    const std::span rest = std::span(lines).subspan(i - std::min(i, kNearAMark));
    const std::size_t near = std::min(i, kNearAMark) + 1 + kNearAMark;
    shown[i] = rest.size() < near || std::ranges::any_of(rest.first(near), is_marked);
    if (shown[i]) shown[call] = true;
  }
  return shown;
}

}  // namespace

Value Trace::to_value() const {
  std::vector<Value> items;
  for (const TraceLine& line : lines) {
    Members members{{"thread", line.thread}, {"step", line.step}, {"text", line.text}};
    if (line.operation != kNone) members.emplace_back("operation", line.operation);
    if (!line.location.empty()) members.emplace_back("location", line.location);
    if (!line.code.empty()) members.emplace_back("code", line.code);
    if (!line.mark.empty()) members.emplace_back("mark", line.mark);
    if (!line.file.empty()) members.emplace_back("file", line.file);
    items.push_back(make_object(std::move(members)));
  }
  return make_object({{"parallel_from", parallel_from},
                      {"closing_from", closing_from},
                      {"lines", Value::array(items)}});
}

Trace Trace::of(const HistoryData& history) {
  const Value saved = history.meta["trace"];
  const auto index = [&](Value value) {
    return static_cast<Index>(
        std::clamp<std::int64_t>(int_of(value).value_or(kNever), 0, std::ssize(history.ops)));
  };
  Trace trace{index(saved["parallel_from"]), index(saved["closing_from"]), {}};
  for (const Value line : saved["lines"].items()) {
    const Index id = index(line["operation"]);
    trace.lines.push_back(
        {static_cast<int>(int_of(line["thread"]).value_or(0)), id < history.ops.size() ? id : kNone,
         line["step"] == true, string_of(line["text"]), string_of(line["location"]),
         string_of(line["code"]), string_of(line["mark"]), string_of(line["file"])});
  }
  return trace;
}

std::string scenario_text(const HistoryData& history, const Trace& trace) {
  return phase_line(history, "First:", 0, trace.parallel_from) + columns(history, trace) +
         phase_line(history, "Then:", trace.closing_from, count(history.ops));
}

std::string trace_text(const Trace& trace) {
  std::string out;
  std::size_t text_width = 0;
  std::size_t location_width = 0;
  const std::vector<bool> shown = lines_to_show(trace.lines);
  for (std::size_t i = 0; i < shown.size(); ++i) {
    const TraceLine& line = trace.lines[i];
    if (!shown[i]) continue;
    if (line.step) text_width = std::max(text_width, std::min<std::size_t>(line.text.size(), 52));
    location_width = std::max(location_width, line.location.size());
  }
  const TraceLine* previous = nullptr;
  for (std::size_t i = 0; i < shown.size(); ++i) {
    const TraceLine& line = trace.lines[i];
    if (!shown[i]) {
      if (i == 0 || shown[i - 1]) out += "                ...\n";
      continue;
    }
    const bool switched = previous == nullptr || previous->thread != line.thread;
    previous = &line;
    std::string row =
        fmt::format("    {:9} ", switched ? fmt::format("thread {}", line.thread) : "");
    row += line.step
               ? fmt::format("  {:{}}  {:{}}", line.text, text_width, line.location, location_width)
               : line.text;
    if (!line.mark.empty()) row += "  <- " + line.mark;
    out += printable(row.substr(0, row.find_last_not_of(' ') + 1)) + "\n";
  }
  if (const auto hidden = std::ranges::count(shown, false); hidden != 0)
    out += fmt::format("    ({} far from any mark left out; --html has the whole trace)\n",
                       counted(static_cast<std::uint64_t>(hidden), "line"));
  return out;
}

}  // namespace linpoint::detail
