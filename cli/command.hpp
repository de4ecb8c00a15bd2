// A command describes its options as data. Only parser.cpp includes CLI11, which is slow to
// compile.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace linpoint::detail {

struct Option {
  std::string name;         // "--time", or "FILE" for the positional arguments.
  std::string placeholder;  // "DURATION"; empty for a flag.
  std::string help;
  /// Called with each value given. Throws `Error` for a bad one.
  std::function<void(const std::string&)> take;
  bool required = false;
  bool repeatable = false;
  /// False for an option that only says where the output goes, or which inputs this run gets.
  bool shapes_result = true;
};

using Options = std::vector<Option>;

class Command {
 public:
  virtual ~Command() = default;
  virtual int run() = 0;

  std::string name;
  std::string summary;
  std::vector<std::string> examples;  // Without the program's name.
  Options options;
  bool takes_program = false;
  std::vector<std::string> program;  // The words after "--", if it takes one.

  /// The options given that have `shapes_result`, as they were typed. `rerun` puts them in the
  /// command that checks one input again.
  std::string given;
  std::string rerun(const std::string& input) const;
};

inline constexpr int kExitPass = 0;
inline constexpr int kExitViolation = 1;
inline constexpr int kExitBadInput = 2;
inline constexpr int kExitUndecided = 3;

}  // namespace linpoint::detail
