// The result of a search, which the child process sends to the parent that reports it.
#pragma once

#include <string>
#include <vector>

#include "checker/base/values.hpp"

namespace linpoint::detail {

struct SearchAnswer {
  // Unless the search passed, one of `history`, `refusal`, `limit` and `bare_failure` is set. The
  // last two are phrases that continue "the subject ...".
  std::string history = {};       // A failure, in format version 1.
  std::string refusal = {};       // Why the subject cannot be run at all.
  std::string limit = {};         // What it does that we cannot follow.
  std::string failure_kind = {};  // Of a bare failure.
  std::string bare_failure = {};  // A whole program's failure that has no schedule.

  std::uint64_t schedules = 0;   // Those of shrinking are left out.
  std::uint64_t operations = 0;  // In those schedules.
  std::string coverage = {};     // What was tried, as a phrase that follows the number.
  int consistency = -1;          // A `Consistency`, or -1 for a saved schedule.
  Value proof = {};              // A `Proof`, if one was tried.
  std::string unseen = {};       // The operations in which no access was ever seen, as a phrase.
  bool misfit = false;  // The saved schedule no longer fits the code, and the search began afresh.
  std::vector<std::string> warnings = {};
  std::uint64_t latest_novelty = 0;  // See `Explorer::latest_news`.
  std::uint64_t suppressed = 0;      // Distinct failures.
  Value reached = {};                // For a pass, the sites that ran. See reach.hpp.

  // For an experiment with memory orders.
  Value order_sites = {};
  Value unreached_lines = {};
  bool has_races = false;
  bool buffered_a_load = false;

  bool is_pass() const {
    return history.empty() && refusal.empty() && limit.empty() && bare_failure.empty();
  }
  void warn(const std::string& warning);
  /// Adds the counts and warnings of another job that passed.
  void add(const SearchAnswer& other);

  /// One line of text, with no newline.
  std::string encode() const;
  static SearchAnswer decode(std::string_view line);
};

}  // namespace linpoint::detail
