#include "checker/report/source_place.hpp"

#include <fmt/core.h>

#include <cstdlib>
#include <filesystem>

#include "checker/base/text.hpp"
#include "checker/report/text.hpp"

namespace linpoint::detail {
namespace {

namespace fs = std::filesystem;

/// Tests often run in a build folder, so the root is the nearest folder above with a repository.
fs::path checkout_root() {
  if (const char* const workspace = std::getenv("GITHUB_WORKSPACE")) return workspace;
  std::error_code unused;
  fs::path here = fs::current_path(unused);
  for (fs::path folder = here; folder.has_relative_path(); folder = folder.parent_path()) {
    if (fs::exists(folder / ".git", unused)) return folder;
  }
  return here;
}

SourcePlace in_checkout(const std::string& file, std::int64_t line) {
  if (file.empty()) return {};
  std::error_code unused;
  const fs::path full = fs::absolute(file, unused).lexically_normal();
  const fs::path within = full.lexically_relative(checkout_root());
  return {within.empty() || *within.begin() == ".." ? full : within,
          static_cast<int>(std::clamp<std::int64_t>(line, 0, INT32_MAX))};
}

std::string escaped_for_github(std::string_view text, std::string_view special) {
  std::string out;
  for (const char c : printable(text, true))
    out += special.find(c) == std::string_view::npos ? std::string(1, c)
                                                     : fmt::format("%{:02X}", static_cast<int>(c));
  return out;
}

}  // namespace

SourcePlace place_of(const TraceLine& line) {
  return in_checkout(
      line.file,
      std::strtol(line.location.substr(line.location.rfind(':') + 1).c_str(), nullptr, 10));
}

SourcePlace place_of(const Report& report) {
  if (!report.fix.empty()) return in_checkout(report.fix[0].file, report.fix[0].line);
  if (report.history && report.rounds) {
    if (const Value place = report.history->meta["place"]; !place.is_null())
      return in_checkout(string_of(place["file"]), int_of(place["line"]).value_or(0));
    const Trace trace = Trace::of(*report.history);
    const TraceLine* last = nullptr;  // With a mark, if any has one.
    for (const TraceLine& line : trace.lines) {
      if (!line.file.empty() && (last == nullptr || last->mark.empty() || !line.mark.empty()))
        last = &line;
    }
    if (last != nullptr) return place_of(*last);
  }
  if (report.is_subject) return in_checkout(report.saved, 0);
  const Index culprit = report.witness.culprit;
  const bool has_line = report.history && culprit < report.history->lines.size();
  return in_checkout(report.name == "-" ? "" : report.name,
                     has_line ? report.history->lines[culprit] : 0);
}

std::string github_annotation(const Report& report) {
  if (report.verdict == Verdict::linearizable) return {};
  constexpr std::string_view kInAProperty = "%\n:,";
  const SourcePlace place = place_of(report);
  std::string out = report.verdict == Verdict::unknown ? "::warning " : "::error ";
  if (!place.file.empty())
    out += fmt::format("file={},", escaped_for_github(place.file, kInAProperty));
  if (place.line != 0) out += fmt::format("line={},", place.line);
  return out + fmt::format("title={}::{}\n",
                           escaped_for_github("linpoint: " + report.name, kInAProperty),
                           escaped_for_github(trimmed(text_report(report)), "%\n"));
}

}  // namespace linpoint::detail
