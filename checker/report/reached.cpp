#include "checker/report/reached.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <map>
#include <span>

#include <nlohmann/json.hpp>

#include "checker/base/text.hpp"

namespace linpoint::detail {
namespace {

constexpr std::size_t kMissedLinesInText = 3;
constexpr int kSourceContext = 4;  // Lines shown before and after one with a mark.

std::vector<std::string> source_lines(const std::string& path) {
  std::vector<std::string> lines;
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return lines;
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) lines.push_back(line);
  return lines;
}

std::string shown_source(std::string_view line) {
  std::string text;
  for (const char c : line) {
    if (c == '\t') {
      text.append(4 - text.size() % 4, ' ');
    } else if (c != '\r') {
      text += c;
    }
  }
  return printable(shortened(text, 200));
}

/// What a line lacks, such as "1 of 2 branches never ran".
std::string shortfall(const Reached::Line& line) {
  std::vector<std::string> parts;
  const auto add = [&](const Reached::Count& count, const char* one, const char* many) {
    const std::uint32_t lacking =
        line.missed() ? count.total - count.ran : count.ran - count.overlapped;
    if (lacking == 0) return;
    parts.push_back(count.total == 1 ? one
                                     : fmt::format("{} of {} {}", lacking, count.total, many));
  };
  add(line.atomics, "atomic operation", "atomic operations");
  add(line.branches, "branch", "branches");
  return parts.empty() ? "" : listed(parts) + (line.missed() ? " never ran" : " ran only alone");
}

/// The marked lines of one file with their context, as far as `room` lasts. Those that lack
/// something get it first.
nlohmann::json marked_lines(std::span<const Reached::Line> lines, std::size_t& room) {
  const std::vector<std::string> source = source_lines(lines[0].file);
  std::map<int, const Reached::Line*> shown;
  for (const int urgency : {2, 1, 0}) {
    for (const Reached::Line& line : lines) {
      if ((line.missed() ? 2 : line.alone() ? 1 : 0) != urgency || shown.size() >= room) continue;
      const int last = std::min(line.line + kSourceContext, static_cast<int>(source.size()));
      for (int n = std::max(1, line.line - kSourceContext); n <= last; ++n) shown[n] = nullptr;
      shown[line.line] = nullptr;
    }
  }
  room -= std::min(room, shown.size());
  for (const Reached::Line& line : lines) {
    if (const auto found = shown.find(line.line); found != shown.end()) found->second = &line;
  }
  nlohmann::json rows = nlohmann::json::array();
  for (const auto& [number, line] : shown) {
    const auto index = static_cast<std::size_t>(number - 1);
    nlohmann::json row = {{"line", number},
                          {"code", index < source.size() ? shown_source(source[index]) : ""}};
    if (line != nullptr) {
      row["state"] = line->missed() ? "never" : line->alone() ? "alone" : "overlapped";
      row["note"] = shortfall(*line);
    }
    rows.push_back(std::move(row));
  }
  return rows;
}

}  // namespace

std::string reached_text(const Reached& reached) {
  const Reached::Count& atomics = reached.atomics;
  const Reached::Count& branches = reached.branches;
  std::string text = fmt::format(
      "Reached {}/{} atomics and {}/{} branches ({} and {} in concurrent calls)", atomics.ran,
      atomics.total, branches.ran, branches.total, atomics.overlapped, branches.overlapped);
  std::vector<std::string> places;
  std::string_view file;
  std::size_t missed = 0;
  for (const Reached::Line& line : reached.lines) {
    if (!line.missed() || ++missed > kMissedLinesInText) continue;
    places.push_back(
        line.file == file
            ? std::to_string(line.line)
            : fmt::format("{}:{}", line.file.substr(line.file.rfind('/') + 1), line.line));
    file = line.file;
  }
  if (missed > places.size()) places.push_back(fmt::format("{} more", missed - places.size()));
  return places.empty() ? text : fmt::format("{}; never ran: {}", text, listed(places));
}

nlohmann::ordered_json reached_json(const Reached& reached) {
  using Ordered = nlohmann::ordered_json;
  const auto counts = [](const Reached::Count& count) {
    return Ordered{{"total", count.total}, {"ran", count.ran}, {"overlapped", count.overlapped}};
  };
  const auto lines = [&](bool (Reached::Line::*wanted)() const) {
    Ordered list = Ordered::array();
    for (const Reached::Line& line : reached.lines) {
      if ((line.*wanted)()) list.push_back({{"file", line.file}, {"line", line.line}});
    }
    return list;
  };
  return {{"atomics", counts(reached.atomics)},
          {"branches", counts(reached.branches)},
          {"never_ran", lines(&Reached::Line::missed)},
          {"never_overlapped", lines(&Reached::Line::alone)}};
}

nlohmann::json reached_source(const Reached& reached, std::size_t most_lines) {
  std::vector<std::span<const Reached::Line>> files;
  for (auto first = reached.lines.begin(); first != reached.lines.end();) {
    const auto end = std::find_if(first, reached.lines.end(),
                                  [&](const auto& line) { return line.file != first->file; });
    files.emplace_back(first, end);
    first = end;
  }
  std::stable_partition(files.begin(), files.end(), [](const auto& lines) {
    return std::ranges::any_of(lines, &Reached::Line::missed);
  });
  nlohmann::json shown = nlohmann::json::array();
  for (const auto& lines : files) {
    if (most_lines == 0) break;
    shown.push_back({{"path", printable(lines[0].file)},
                     {"missed", std::ranges::count_if(lines, &Reached::Line::missed)},
                     {"lines", marked_lines(lines, most_lines)}});
  }
  return {{"summary", printable(reached_text(reached))},
          {"files", std::move(shown)},
          {"cut", most_lines == 0}};
}

}  // namespace linpoint::detail
