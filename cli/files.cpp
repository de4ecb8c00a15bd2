#include "cli/files.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "checker/base/text.hpp"
#include "checker/models/registry.hpp"
#include "cli/store.hpp"
#include "cli/values.hpp"

namespace linpoint::detail {
namespace {

namespace fs = std::filesystem;

void add_param(ReadOptions& read, const std::string& text) {
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos || equals == 0)
    throw Error(fmt::format("'{}' is not KEY=JSON", text));
  const std::string json = text.substr(equals + 1);
  Value value;
  try {
    value = Value::parse(json);
  } catch (const Error&) {
    // The shell has usually eaten the quotes of order="min".
    if (json.find_first_of("[{\"") == 0) throw;
    value = json;
  }
  read.params = with_member(read.params, text.substr(0, equals), value);
}

}  // namespace

void declare_read_options(Options& options, ReadOptions& read) {
  std::vector<std::string> models;
  for (const ModelType& type : model_types()) models.push_back(type.name);
  std::vector<std::string> names{"auto"};
  for (const Format& format : formats()) names.push_back(format.name);
  options.insert(options.end(),
                 {
                     {"--model", "NAME", listed(models, "or"),
                      [&read](auto& text) { read.model = make_model(text, {})->name(); }},
                     {"--param", "KEY=JSON", "A parameter of the model, such as capacity=4",
                      [&read](auto& text) { add_param(read, text); }, false, true},
                     {"--independent", "",
                      "A Jepsen value is [key value], and each key is an object of its own",
                      [&read](auto&) { read.independent = true; }},
                     {"--nil-matches-any", "",
                      "A read of nil matches any value, as in Knossos; this hides lost writes",
                      [&read](auto&) { read.nil_matches_any = true; }},
                     {"--format", "NAME", listed(names, "or"),
                      [&read, names](auto& text) {
                        const std::size_t choice = parse_choice(text, names);
                        read.format = choice == 0 ? "" : names[choice];
                      }},
                 });
}

std::vector<std::string> expand_folders(const std::vector<std::string>& paths) {
  std::vector<std::string> files;
  for (const std::string& path : paths) {
    std::vector<std::string> found;
    std::error_code ignored;
    if (path != "-" && fs::is_directory(path, ignored)) found = histories_in(path);
    if (found.empty()) found.push_back(path);
    files.insert(files.end(), found.begin(), found.end());
  }
  return files;
}

HistoryData read_one_of(const std::vector<std::string>& paths, const std::string& file,
                        ReadOptions read) {
  std::error_code ignored;
  if (fs::is_directory(file, ignored) &&
      fs::directory_iterator(file, ignored) != fs::directory_iterator())
    throw Error(file + ": there is no history in this folder");
  read.where_they_fit = std::ranges::count(paths, file) == 0;
  if (!read.independent && is_independent_run(file)) read.independent = read.where_they_fit = true;
  return read_history(file, read);
}

}  // namespace linpoint::detail
