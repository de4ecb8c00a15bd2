#include "harness/explore/suppressions.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <sstream>

#include <linpoint/error.hpp>

#include "checker/base/text.hpp"
#include "harness/debuginfo/frames.hpp"
#include "harness/debuginfo/symbols.hpp"
#include "harness/execution/heap.hpp"
#include "harness/process/modules.hpp"

extern "C" [[gnu::weak]] const char* __tsan_default_suppressions();
extern "C" [[gnu::weak]] const char* __tsan_default_options();

namespace linpoint::detail {
namespace {

std::pair<Suppressions::Type, std::string> parse_rule(std::string_view rule) {
  const std::vector<std::string> types = {"race",     "race_top", "called_from_lib", "mutex",
                                          "deadlock", "thread",   "signal"};
  const std::string_view type = rule.substr(0, rule.find(':'));
  const auto found = std::ranges::find(types, type);
  if (type.size() == rule.size())
    throw Error(fmt::format("'{}' is not of the form TYPE:PATTERN, such as race:vendor::trace",
                            shortened(rule, 60)));
  if (found == types.end())
    throw Error(fmt::format("'{}' is not a type of suppression, which are {}", shortened(type, 60),
                            listed(types)));
  const std::string_view pattern = trimmed(rule.substr(type.size() + 1));
  if (pattern.empty()) throw Error(fmt::format("'{}' has no pattern; * matches everything", rule));
  return {static_cast<Suppressions::Type>(found - types.begin()), std::string(pattern)};
}

std::vector<std::string> rules_in(std::istream& text, const std::string& source) {
  constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";
  std::vector<std::string> rules;
  std::string line;
  for (int number = 1; std::getline(text, line); ++number) {
    const std::string_view rule = trimmed(std::string_view(line).substr(
        line.starts_with(kByteOrderMark) ? kByteOrderMark.size() : 0));
    if (rule.empty() || rule.starts_with('#')) continue;
    try {
      parse_rule(rule);
    } catch (const Error& error) {
      throw Error(fmt::format("{}:{}: {}", source, number, error.what()));
    }
    rules.emplace_back(rule);
  }
  return rules;
}

/// The last value of `suppressions` in options such as "a=1:b='two words' c=3", or empty.
std::string file_named_in(std::string_view options) {
  constexpr std::string_view kSeparators = " ,:\n\t\r";
  std::string file;
  for (std::size_t equals = 0; (equals = options.find('=')) != std::string_view::npos;) {
    const std::string_view before = options.substr(0, equals);
    const std::string_view name = before.substr(before.find_last_of(kSeparators) + 1);
    options.remove_prefix(equals + 1);
    const bool quoted = options.starts_with('"') || options.starts_with('\'');
    const std::size_t end = std::min(
        quoted ? options.find(options[0], 1) : options.find_first_of(kSeparators), options.size());
    if (name == "suppressions") file = options.substr(0, end).substr(quoted ? 1 : 0);
    options.remove_prefix(std::min(end + 1, options.size()));
  }
  return file;
}

/// The program may have changed its folder by now. ThreadSanitizer also looks beside the program.
std::string locate(const std::string& file) {
  namespace fs = std::filesystem;
  std::error_code unused;
  const char* const first_folder = std::getenv("PWD");
  for (const fs::path& folder : {fs::path(), fs::path(first_folder != nullptr ? first_folder : ""),
                                 fs::read_symlink("/proc/self/exe", unused).parent_path()}) {
    if (fs::exists(folder / file, unused)) return folder / file;
  }
  return file;
}

unsigned bit_of(Suppressions::Type type) { return 1U << type; }

}  // namespace

std::vector<std::string> read_suppressions(const std::string& path) {
  std::error_code unused;
  if (std::filesystem::is_directory(path, unused))
    throw Error(path + ": this is a folder, and not a file of suppressions");
  std::ifstream file(path);
  if (!file)
    throw Error(fmt::format("{}: cannot read the suppressions: {}", path, std::strerror(errno)));
  return rules_in(file, path);
}

std::vector<std::string> implicit_suppressions() {
  const auto text_of = [](const char* text) { return std::string(text != nullptr ? text : ""); };
  std::istringstream built_in(
      text_of(__tsan_default_suppressions != nullptr ? __tsan_default_suppressions() : nullptr));
  std::vector<std::string> rules = rules_in(built_in, "__tsan_default_suppressions");
  const std::string file = file_named_in(
      text_of(__tsan_default_options != nullptr ? __tsan_default_options() : nullptr) + " " +
      text_of(std::getenv("TSAN_OPTIONS")));
  if (!file.empty()) std::ranges::copy(read_suppressions(locate(file)), std::back_inserter(rules));
  return rules;
}

bool pattern_matches(std::string_view pattern, std::string_view text) {
  bool at_start = pattern.starts_with('^');
  const bool at_end = pattern.ends_with('$');
  pattern.remove_prefix(at_start ? 1 : 0);
  pattern.remove_suffix(at_end ? 1 : 0);
  if (text.empty()) return false;
  for (;; at_start = false) {
    const std::string_view part = pattern.substr(0, pattern.find('*'));
    const bool is_last = part.size() == pattern.size();
    if (is_last && at_end) return at_start ? text == part : text.ends_with(part);
    const std::size_t at = text.find(part);
    if (at == std::string_view::npos || (at_start && at != 0)) return false;
    if (is_last) return true;
    text.remove_prefix(at + part.size());
    pattern.remove_prefix(part.size() + 1);
  }
}

Suppressions::Suppressions(const std::vector<std::string>& rules) {
  std::ranges::transform(rules, std::back_inserter(rules_), parse_rule);
}

bool Suppressions::has(Type type) const {
  return std::ranges::any_of(rules_, [&](const auto& rule) { return rule.first == type; });
}

unsigned Suppressions::types_matching(const std::vector<std::string>& names) const {
  unsigned types = 0;
  for (const auto& rule : rules_) {
    if (std::ranges::any_of(
            names, [&](const std::string& name) { return pattern_matches(rule.second, name); }))
      types |= bit_of(rule.first);
  }
  return types;
}

unsigned Suppressions::types_at_code(const void* return_address) {
  const auto [known, added] = code_.try_emplace(return_address, 0);
  if (!added || return_address == nullptr) return known->second;
  std::vector<std::string> names;
  // ThreadSanitizer gives a function's name both with its parameters and without.
  const auto add_function = [&](const std::string& name) {
    names.insert(names.end(), {name, name.substr(0, name.rfind('('))});
  };
  std::optional<unsigned> on_top;
  for (const debuginfo::Frame& frame : debuginfo::frames_at(return_address)) {
    add_function(qualified_name(frame));
    names.push_back(frame.source.path);
    if (!on_top) on_top = types_matching(names);
  }
  add_function(debuginfo::symbol_name_at(reinterpret_cast<std::uintptr_t>(return_address) - 1));
  std::error_code unused;
  std::string library;
  for (const Module& module : loaded_modules()) {
    if (module.holds(return_address))
      library = module.is_executable()
                    ? std::filesystem::read_symlink(module.file(), unused).string()
                    : module.path;
  }
  names.push_back(library);
  const unsigned anywhere = types_matching(names);
  const unsigned narrow = bit_of(called_from_lib) | bit_of(race_top);
  return known->second = (anywhere & ~narrow) | (on_top.value_or(anywhere) & bit_of(race_top)) |
                         (types_matching({library}) & narrow);
}

bool Suppressions::covers_variable(std::uintptr_t address) {
  if (Heap::holds(address)) return false;
  const auto [known, added] = variables_.try_emplace(address, false);
  if (added)
    known->second = (types_matching({debuginfo::symbol_name_at(address)}) & bit_of(race)) != 0;
  return known->second;
}

bool Suppressions::cover(Type type, std::span<const void* const> stack) {
  return std::ranges::any_of(
      stack, [&](const void* pc) { return (types_at_code(pc) & bit_of(type)) != 0; });
}

void Suppressions::adjust(Access& access, std::span<const void* const> callers) {
  access.is_suppressed = (types_at_code(access.pc) &
                          (bit_of(race) | bit_of(race_top) | bit_of(called_from_lib))) != 0 ||
                         cover(race, callers) || covers_variable(access.at());
}

}  // namespace linpoint::detail
