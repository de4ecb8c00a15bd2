// The ways of searching. Each plans *attempts*: some schedules of one strategy on one scenario.
//
//   leads            goes back to a run that showed something rare, and changes it at that moment
//   holds            holds threads at contended sites, in a small scenario
//   patient holds    the same, while spins are not taken for waits, so that a bounded one runs out
//   pct, random      assume nothing about which accesses matter
//   one preemption   tries every schedule that has at most one
//   probes           run long scenarios on one thread, to find rare calls
//   rare calls       holds, in a scenario that starts just before such a call
//   lopsided         holds, where one thread makes many calls
//   variations       holds, in a lead's scenario with other calls for the other threads
//
// The last five need scenarios to choose from, so a program has only the first five.
#pragma once

#include <linpoint/run.hpp>

#include "harness/explore/depth.hpp"
#include "harness/scenario/small_scenarios.hpp"
#include "harness/strategies/holder.hpp"
#include "harness/strategies/strategy.hpp"

namespace linpoint::detail {

/// What a search may try.
struct Scope {
  Rules rules;
  const Scenario* scenario = nullptr;  // The only one to try.
  bool only_weak = false;    // Leaves out large scenarios, and schedules without the memory model.
  bool always_weak = false;  // Leaves out only the latter.
  std::uint64_t most_effort = UINT64_MAX;
};

struct Attempt {
  PastRun setting;
  std::unique_ptr<Strategy> strategy;
  std::uint64_t schedules;
  bool needs_feedback = false;
  std::uint64_t most_effort = UINT64_MAX;
  bool is_revisit = false;  // The scenario is that of an earlier attempt.
};

class Planner {
 public:
  struct Way {
    int share;
    /// Nothing if there is nothing to try just now.
    std::function<std::optional<Attempt>()> plan;
  };

  Planner(Runner& runner, const RunOptions& options, const Scope& scope, Feedback& feedback, std::function<RunOptions()> what_is_left);

  /// All that apply; or with `only`, one that uses that strategy. They refer to this planner.
  std::vector<Way> ways(const StrategyType* only);

  void set_rules(const Rules& rules) { scope_.rules = rules; }
  void keep_small() { keeps_small_ = true; }
  /// For after a program's first run, which took so many accesses.
  void note_length(std::uint64_t accesses) { length_ = length_.value_or(accesses); }
  /// Null unless scenarios may be large.
  Depth* depth() { return depth_ ? &*depth_ : nullptr; }
  const Depth* depth() const { return depth_ ? &*depth_ : nullptr; }

 private:
  std::uint64_t longest_hold() const;
  std::uint64_t batch(int schedules) const;
  PastRun setting_for(std::shared_ptr<const Scenario> scenario, bool is_large);
  PastRun small_setting(bool may_prefill = true);
  void make_patient(Rules& rules);
  Attempt holds(PastRun setting, HolderOptions aim = {});
  Attempt blind(PastRun setting, const StrategyType& type, int preemptions, int schedules);
  std::optional<Attempt> large(std::optional<Scenario> scenario, HolderOptions aim = {});
  std::optional<Attempt> lopsided();
  std::optional<Attempt> forays();
  std::optional<Attempt> follow(std::optional<Lead> lead);
  std::optional<Attempt> vary_lead();

  Runner& runner_;
  const RunOptions& options_;
  Scope scope_;
  Feedback& feedback_;
  std::function<RunOptions()> what_is_left_;
  Random random_;
  SmallScenarios small_;
  std::shared_ptr<const Scenario> only_scenario_;
  std::optional<Depth> depth_;
  bool keeps_small_ = false;
  std::optional<std::uint64_t> length_;
};

}  // namespace linpoint::detail
