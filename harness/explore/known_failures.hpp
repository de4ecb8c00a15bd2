// The failures that a search passes over: those that the user suppresses, and with --keep-going,
// those that have been reported.
#pragma once

#include <map>
#include <set>

#include "harness/explore/runner.hpp"
#include "harness/explore/suppressions.hpp"

namespace linpoint::detail {

/// A rule that consists of this prefix and a signature stands for a failure that has been reported.
inline constexpr std::string_view kReported = "reported:";

/// A text that identifies the runner's latest failure by its kind and its source lines, but not by
/// values, so that one bug has one signature. The run must have had `Instruments::notes_waits`.
std::string signature_of(const Runner& runner, const RunResult& result);

class KnownFailures final : public FailureFilter {
 public:
  /// Throws `Error` for an ill-formed rule.
  explicit KnownFailures(const std::vector<std::string>& rules);

  void equip(Instruments& instruments) override;
  RunResult without_known(const Runner& runner, RunResult result) override;

  /// How many distinct races and other failures the user's rules have suppressed.
  std::size_t suppressed() const { return suppressed_.size(); }

 private:
  bool is_known(const Race& race);
  bool is_suppressed(const Run& run, StopReason stop);

  Suppressions suppressions_;
  std::set<std::string> reported_;
  std::set<std::string> suppressed_;  // By signature.
  std::map<std::pair<const void*, const void*>, std::string> race_signatures_;
  Races::Filter race_filter_ = [this](const Race& race) { return is_known(race); };
};

}  // namespace linpoint::detail
