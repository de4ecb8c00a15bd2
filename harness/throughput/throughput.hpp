// Measures how many operations a subject does in a second, with nothing recorded or checked.
#pragma once

#include <optional>
#include <vector>

#include "checker/report/report.hpp"
#include "harness/subject/definition.hpp"

namespace linpoint::detail {

struct Load {
  int threads = 1;
  std::optional<int> lookup_percent = {};  // For subjects with keys.
  friend bool operator==(const Load&, const Load&) = default;
};

struct Timing {
  double seconds = 0.1;  // For each repeat, and for the warm-up before them.
  int repeats = 5;
  int keys = 64;
};

/// Operations per second.
struct Rate {
  Load load;
  double median = 0;
  double low = 0;
  double high = 0;
  std::optional<double> relative = {};  // To the baseline under the same load.
};

struct Measured {
  std::string subject;
  std::string model;
  std::string baseline;  // Its name; empty if there is none.
  std::vector<Rate> rates;
};

/// Whether the subject has keys, and an operation that only looks at one.
bool has_lookups(const Definition& subject);

/// Runs in a child process. Throws `SubjectFailed` if the subject crashes or hangs; nothing if
/// interrupted.
std::optional<Rate> measure(const Definition& subject, const Load& load, const Timing& timing);

struct SubjectFailed {
  Report report;
};

/// The subject that is marked as this model's baseline; else a standard container under one mutex;
/// else null.
const Definition* baseline_for(const std::string& model);

}  // namespace linpoint::detail
