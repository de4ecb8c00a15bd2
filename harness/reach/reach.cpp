#include "harness/reach/reach.hpp"

#include <algorithm>
#include <set>

#include "checker/base/text.hpp"
#include "checker/base/values.hpp"
#include "harness/debuginfo/frames.hpp"
#include "harness/reach/flow.hpp"

namespace linpoint::detail {
namespace {

struct SourceSite {
  enum Kind : std::uint8_t { atomic, branch };

  std::string path;
  int line;
  int column;
  Kind kind;

  friend auto operator<=>(const SourceSite&, const SourceSite&) = default;
};

using SiteMarks = std::map<SourceSite, Marks>;

/// A list of `[path, line, column, kind, marks]`.
Value encode_sites(const SiteMarks& sites) {
  std::vector<Value> rows;
  rows.reserve(sites.size());
  for (const auto& [site, marks] : sites) {
    const Value row[] = {site.path, site.line, site.column, int{site.kind}, int{marks}};
    rows.push_back(Value::array(row));
  }
  return rows.empty() ? Value() : Value::array(rows);
}

void decode_sites(Value encoded, SiteMarks& sites) {
  for (const Value row : encoded.items()) {
    const auto number = [&](std::size_t i) { return static_cast<int>(row.items()[i].as_int()); };
    sites[{std::string(row.items()[0].as_string()), number(1), number(2),
           static_cast<SourceSite::Kind>(number(3))}] |= static_cast<Marks>(number(4));
  }
}

const std::vector<debuginfo::Frame>& frames_before(std::uintptr_t place) {
  return debuginfo::frames_at(reinterpret_cast<const void*>(place));
}

bool is_subjects_frame(const debuginfo::Frame& frame) {
  return frame.author == debuginfo::Author::subject && !frame.source.path.empty();
}

bool is_atomic_hook(std::string_view name) {
  return name.starts_with("linpoint_hook___tsan_atomic") ||
         name.starts_with("linpoint_hook___atomic_") || name == "linpoint_assembly_hook";
}

bool is_other_peoples(const std::string& path) {
  constexpr std::array kFolders{"/third_party/", "/third-party/",     "/thirdparty/", "/3rdparty/",
                                "/vendor/",      "/external/",        "/extern/",     "/_deps/",
                                "/subprojects/", "/vcpkg_installed/", "/.conan/",     "/.conan2/"};
  const std::string lower = lowercase(path);
  return lower.starts_with("/usr/include/") || lower.starts_with("/usr/local/include/") ||
         lower.starts_with("/nix/store/") || std::ranges::any_of(kFolders, [&](const char* folder) {
           return lower.find(folder) != std::string::npos;
         });
}

/// If the user's files have no atomic operation, the structure is a library's. The files that do
/// have some are then kept.
void drop_other_peoples(SiteMarks& sites) {
  std::set<std::string> kept;
  bool has_own_atomics = false;
  for (const auto& [site, marks] : sites) {
    if (site.kind != SourceSite::atomic) continue;
    kept.insert(site.path);
    has_own_atomics |= !is_other_peoples(site.path);
  }
  std::erase_if(sites, [&](const auto& site) {
    return is_other_peoples(site.first.path) &&
           (has_own_atomics || !kept.contains(site.first.path));
  });
}

class SiteFinder {
 public:
  SiteMarks find() && {
    read_functions_with(kRanInCall);
    // Constructors and destructors add no sites, but they may have run a copy of one.
    complete_ = true;
    read_functions_with(kRan);
    return std::move(sites_);
  }

 private:
  void read_functions_with(Marks mark) {
    for (const std::uintptr_t block : blocks_with(mark)) add(debuginfo::code_symbol_at(block));
    while (!waiting_.empty()) {
      const FunctionFlow& flow = *waiting_.back();
      waiting_.pop_back();
      for (const FunctionFlow::Branch& branch : flow.branches) note(branch);
      for (const FunctionFlow::Call& call : flow.calls) {
        if (!complete_) add(call.callee);
        if (is_atomic(*call.callee)) note(call);
      }
    }
  }

  void add(const debuginfo::CodeSymbol* function) {
    if (function != nullptr && added_.insert(function).second)
      waiting_.push_back(&flows_.of(*function));
  }

  /// A hook, or a function of `std::atomic` that was not inlined.
  bool is_atomic(const debuginfo::CodeSymbol& function) {
    if (is_atomic_hook(function.name)) return true;
    if (function.name.find("atomic") == std::string_view::npos) return false;
    const auto [known, added] = atomic_.try_emplace(&function, false);
    if (!added) return known->second;
    return known->second = std::ranges::any_of(flows_.of(function).calls, [&](const auto& call) {
             if (!is_atomic(*call.callee)) return false;
             const auto& frames = frames_before(call.place);
             return !frames.empty() && is_atomic_interface(frames.back());
           });
  }

  void note(const FunctionFlow::Call& call) {
    const auto& frames = frames_before(call.place);
    const auto own = std::ranges::find_if(frames, is_subjects_frame);
    if (own == frames.end() || (own != frames.begin() && !is_atomic_interface(own[-1]))) return;
    // Each use of a library's own atomic class counts by itself.
    const auto user = std::find_if_not(own, frames.end(), debuginfo::is_atomic_wrapper);
    note(user != frames.end() && is_subjects_frame(*user) ? *user : *own, SourceSite::atomic,
         call.marks);
  }

  /// A branch is the subject's if the decision is. It is shown where it leads, or at the decision
  /// if it leads out of the subject's code or to no line.
  void note(const FunctionFlow::Branch& branch) {
    const auto& decision = frames_before(branch.fork);
    if (decision.empty() || !is_subjects_frame(decision[0])) return;
    const auto& frames = frames_before(branch.block);
    const auto own = std::ranges::find_if(frames, is_subjects_frame);
    note(own != frames.end() && own->source.line != 0 ? *own : decision[0], SourceSite::branch,
         branch.marks);
  }

  void note(const debuginfo::Frame& frame, SourceSite::Kind kind, Marks marks) {
    const SourceSite site{frame.source.path, frame.source.line, frame.column, kind};
    if (site.line != 0 && (!complete_ || sites_.contains(site))) sites_[site] |= marks;
  }

  Flows flows_;
  std::set<const debuginfo::CodeSymbol*> added_;
  std::vector<const FunctionFlow*> waiting_;
  std::map<const debuginfo::CodeSymbol*, bool> atomic_;
  SiteMarks sites_;
  bool complete_ = false;
};

}  // namespace

Value reached_sites() { return encode_sites(SiteFinder().find()); }

Value merge_reached(Value sites, Value more) {
  SiteMarks both;
  decode_sites(sites, both);
  decode_sites(more, both);
  return encode_sites(both);
}

std::optional<Reached> summarize_reached(Value sites, bool all) {
  SiteMarks decoded;
  decode_sites(sites, decoded);
  if (!all) drop_other_peoples(decoded);
  if (decoded.empty()) return std::nullopt;
  Reached reached;
  for (const auto& [site, marks] : decoded) {
    if (reached.lines.empty() || reached.lines.back().line != site.line ||
        reached.lines.back().file != site.path)
      reached.lines.push_back({site.path, site.line});
    const auto tally = [own = marks](Reached::Count& count) {
      ++count.total;
      if ((own & kRan) != 0) ++count.ran;
      if ((own & kRanOverlapped) != 0) ++count.overlapped;
    };
    const bool atomic = site.kind == SourceSite::atomic;
    tally(atomic ? reached.atomics : reached.branches);
    tally(atomic ? reached.lines.back().atomics : reached.lines.back().branches);
  }
  return reached;
}

}  // namespace linpoint::detail
