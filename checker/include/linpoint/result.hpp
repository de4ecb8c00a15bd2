#pragma once

#include <cstddef>
#include <cstdint>
#include <iosfwd>
#include <string>
#include <vector>

namespace linpoint {

enum class Verdict { linearizable, violation, unknown, error };

/// A memory order that has to be stronger.
struct Fix {
  std::string file;
  int line = 0;
  std::string from;  ///< Such as "relaxed".
  std::string to;
};

/// The outcome of a check or a run. The fields are those of `--json`.
struct Result {
  Verdict verdict = Verdict::unknown;
  std::string kind;                          ///< The symptom of a violation, such as "lost".
  std::string cause;                         ///< "aba" or "weak-memory", where a rerun shows it.
  std::vector<std::uint32_t> witness;        ///< The operations that prove a violation.
  std::vector<std::uint32_t> linearization;  ///< A legal order, if one was asked for.
  std::uint64_t operations = 0;
  double seconds = 0;
  std::string engine;
  std::string saved;          ///< The path of a saved failure.
  std::string text;           ///< What the command line would print.
  std::vector<Fix> fix = {};  ///< For "weak-memory": the changes that remove the failure.
  /// For a failure of explore: "sc", "x86" or "c++", the strongest memory model that showed it.
  std::string needs = {};

  /// True only for a pass. An unknown verdict is false, like a violation or an error.
  explicit operator bool() const { return verdict == Verdict::linearizable; }
};

/// Prints `result.text`.
std::ostream& operator<<(std::ostream& out, const Result& result);

}  // namespace linpoint
