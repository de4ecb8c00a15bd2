// ThreadSanitizer's suppressions. A rule is "TYPE:PATTERN", and applies to a failure of that type
// if the pattern matches the function, source file or module of a frame in one of its stacks.
#pragma once

#include <string>
#include <unordered_map>
#include <vector>

#include "harness/execution/settings.hpp"

namespace linpoint::detail {

/// The rules in a file. Throws `Error`, which names the file and the line.
std::vector<std::string> read_suppressions(const std::string& path);

/// Those that ThreadSanitizer would find by itself in this process: through `TSAN_OPTIONS`, and the
/// program's `__tsan_default_suppressions` and `__tsan_default_options`. Throws `Error`.
std::vector<std::string> implicit_suppressions();

/// A pattern may match any part of the text. `*` is any run of characters, and `^` and `$` tie it
/// to the start and the end.
bool pattern_matches(std::string_view pattern, std::string_view text);

/// As an `AccessPolicy`, this marks the accesses whose races are suppressed.
class Suppressions final : public AccessPolicy {
 public:
  enum Type : std::uint8_t { race, race_top, called_from_lib, mutex, deadlock, thread, signal };

  /// Throws `Error` for an ill-formed rule.
  explicit Suppressions(const std::vector<std::string>& rules);

  bool has(Type type) const;
  /// Whether a rule of this type matches a frame of `stack`, which has return addresses and may end
  /// in nulls.
  bool cover(Type type, std::span<const void* const> stack);
  void adjust(Access& access, std::span<const void* const> callers) override;

 private:
  /// A bit for each type that has a rule which matches one of the names.
  unsigned types_matching(const std::vector<std::string>& names) const;
  unsigned types_at_code(const void* return_address);
  bool covers_variable(std::uintptr_t address);

  std::vector<std::pair<Type, std::string>> rules_;
  std::unordered_map<const void*, unsigned> code_;
  std::unordered_map<std::uintptr_t, bool> variables_;
};

}  // namespace linpoint::detail
