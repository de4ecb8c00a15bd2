#include "cli/store.hpp"

#include <algorithm>
#include <array>

#include "checker/base/text.hpp"
#include "checker/formats/jepsen/events.hpp"
#include "cli/log.hpp"

namespace linpoint::detail {
namespace {

namespace fs = std::filesystem;
using Paths = std::vector<fs::path>;

/// The files that hold a run's history, the most exact first.
constexpr std::array kRunHistories = {"history.edn", "history.json", "history.txt", "jepsen.log"};
constexpr std::array kOtherRunFiles = {"results.edn", "results.json", "test.edn", "test.fressian",
                                       "test.jepsen"};

/// In lower case, and without ".gz".
std::string plain_name(const fs::path& file) {
  const std::string name = lowercase(file.filename().string());
  return name.ends_with(".gz") ? name.substr(0, name.size() - 3) : name;
}

template <class Names>
bool is_one_of(const fs::path& file, const Names& names) {
  return std::ranges::count(names, plain_name(file)) != 0;
}

bool has_history_extension(const fs::path& file) {
  constexpr std::array kExtensions = {".json", ".jsonl", ".ndjson", ".edn", ".log", ".txt", ".csv"};
  const std::string extension = fs::path(plain_name(file)).extension();
  return std::ranges::count(kExtensions, extension) != 0 ||
         (extension.empty() && lowercase(file.extension().string()) == ".gz");
}

/// What `test` says of a file's text. A file that cannot be read passes, so that the check reports
/// it.
template <class Test>
bool text_passes(const fs::path& file, Test test) {
  try {
    Input input(file.string());
    input.decode();
    return test(input.text());
  } catch (const std::exception&) {
    return true;
  }
}

bool has_events(const fs::path& file) {
  return text_passes(file, [&](std::string_view text) {
    return plain_name(file) == "jepsen.log" ? has_jepsen_lines(text) : !trimmed(text).empty();
  });
}

/// For a file that someone has put beside Jepsen's own.
bool looks_like_history(const fs::path& file) {
  return text_passes(file, [](std::string_view text) {
    return lowercase(text.substr(0, 1 << 16)).find("invoke") != std::string::npos;
  });
}

bool same_text(const fs::path& a, const fs::path& b) {
  std::error_code ignored;
  return fs::file_size(a, ignored) == fs::file_size(b, ignored) &&
         text_passes(a, [&](std::string_view first) {
           return text_passes(b, [&](std::string_view second) { return first == second; });
         });
}

struct Listing {
  explicit Listing(const fs::path& folder) {
    std::error_code ignored;
    for (const fs::directory_entry& entry : fs::directory_iterator(folder, error)) {
      if (entry.path().filename().string().starts_with('.')) continue;
      if (!entry.is_directory(ignored)) {
        files.push_back(entry.path());
      } else if (!entry.is_symlink(ignored)) {
        folders.push_back(entry.path());
      }
    }
    std::ranges::sort(files);
  }

  bool has(std::string_view name) const {
    return std::ranges::any_of(files,
                               [&](const fs::path& file) { return plain_name(file) == name; });
  }
  bool is_run() const {
    const auto has_file = [&](const char* name) { return has(name); };
    const bool history = std::ranges::any_of(kRunHistories, has_file);
    return has("jepsen.log") || has("test.fressian") || has("test.jepsen") ||
           (has("history.edn") && has("history.txt")) ||
           (history && (has("results.edn") || has("test.edn")));
  }

  Paths files;
  Paths folders;
  std::error_code error;
};

std::optional<fs::path> history_of_run(const Listing& run) {
  for (const char* name : kRunHistories) {
    for (const fs::path& file : run.files) {
      if (plain_name(file) == name && has_events(file)) return file;
    }
  }
  return std::nullopt;
}

/// Below a run's folder, only other runs count: the rest is logs and plots.
void collect(const fs::path& folder, bool below_run, Paths& found) {
  const Listing listing(folder);
  if (listing.error) return found.push_back(folder);
  const bool run = listing.is_run();
  const std::size_t before = found.size();
  const std::optional<fs::path> history = run ? history_of_run(listing) : std::nullopt;
  if (history) found.push_back(*history);
  for (const fs::path& file : listing.files) {
    if (!has_history_extension(file) || (below_run && !run)) continue;
    const bool jepsens = is_one_of(file, kRunHistories) || is_one_of(file, kOtherRunFiles);
    if (!run || (!jepsens && !plain_name(file).ends_with(".log") && looks_like_history(file)))
      found.push_back(file);
  }
  for (const fs::path& inner : listing.folders) {
    if (!history || inner.filename() != "independent") collect(inner, below_run || run, found);
  }
  if (run && found.size() == before)
    log_warning(folder.string() + ": this run recorded no operations, so it was not checked");
}

/// A store's `latest` and `current` are links, but copying the store may have made them folders.
bool is_under_link(const fs::path& file) {
  const fs::path folder = file.parent_path().filename();
  return folder == "latest" || folder == "current";
}

}  // namespace

std::vector<std::string> histories_in(const fs::path& folder) {
  Paths found;
  collect(folder, false, found);
  std::stable_partition(found.begin(), found.end(), std::not_fn(is_under_link));
  std::vector<std::string> histories;
  for (const fs::path& file : found) {
    const auto copies = [&](const std::string& other) { return same_text(file, other); };
    const bool linked = is_under_link(file) && is_one_of(file, kRunHistories);
    if (!linked || std::ranges::none_of(histories, copies)) histories.push_back(file);
  }
  std::ranges::sort(histories);
  return histories;
}

bool is_independent_run(const fs::path& file) {
  std::error_code ignored;
  return is_one_of(file, kRunHistories) &&
         fs::is_directory(file.parent_path() / "independent", ignored);
}

}  // namespace linpoint::detail
