// The ways of searching. Each plans *attempts*: some schedules of one strategy on one scenario.
// docs/internals/search.md says what each way is for.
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
  /// Leaves out large scenarios, and schedules without the memory model.
  bool only_weak = false;
  /// Leaves out schedules without the memory model, but not large scenarios.
  bool always_weak = false;
  std::uint64_t most_effort = UINT64_MAX;
  bool proves = false;  // The default strategy spends some of its effort on a proof.
};

struct Attempt {
  PastRun setting;
  std::unique_ptr<Strategy> strategy;
  std::uint64_t schedules;
  std::uint64_t most_effort = UINT64_MAX;
  bool needs_feedback = false;  // Otherwise only a sample of its runs is watched.
  bool is_revisit = false;      // The scenario is that of an earlier attempt.
};

class Planner {
 public:
  struct Way {
    int share;
    /// Nothing if there is nothing to try just now.
    std::function<std::optional<Attempt>()> plan;
    bool is_large = false;  // Its attempts take far longer than a run of a small scenario.
  };

  Planner(Runner& runner, const RunOptions& options, const Scope& scope, Feedback& feedback,
          std::function<RunOptions()> what_is_left);

  /// All the ways that apply to this search. If `only` is not null, there is just one, which uses
  /// that strategy. The ways refer to this planner, so it must outlive them.
  std::vector<Way> ways(const StrategyType* only);

  void set_rules(const Rules& rules) { scope_.rules = rules; }
  void keep_small() { keeps_small_ = true; }
  /// Call this after each attempt on a program, so that the planner learns how long its runs are.
  void note_run(const Rules& rules, std::uint64_t accesses);
  /// Null unless scenarios may be large.
  Depth* depth() const { return depth_.get(); }

 private:
  std::uint64_t longest_hold() const;
  PastRun setting_for(std::shared_ptr<const Scenario> scenario, bool is_large);
  PastRun small_setting(bool may_prefill = true);
  PastRun blind_setting(bool may_prefill = true);
  Attempt attempt(PastRun setting, std::unique_ptr<Strategy> strategy, int schedules) const;
  std::unique_ptr<Strategy> holder(const PastRun& setting, HolderOptions aim);
  Attempt holds(const PastRun& setting, HolderOptions aim = {});
  /// An attempt on a large scenario, if that fits the structure. If `Depth` has just found a
  /// scenario that fails with one call at a time, the attempt repeats that failure instead.
  std::optional<Attempt> large(std::optional<Scenario> scenario, HolderOptions aim = {});
  std::optional<Attempt> follow(std::optional<Lead> lead);

  Attempt named(const StrategyType& type);
  std::optional<Attempt> leads();
  std::optional<Attempt> states();
  Attempt small_holds();
  Attempt patient_holds();
  Attempt pct();
  Attempt random_walks();
  Attempt one_preemption();
  std::optional<Attempt> forays();
  std::optional<Attempt> probe();
  std::optional<Attempt> rare_calls();
  std::optional<Attempt> lopsided();
  std::optional<Attempt> variations();

  Runner& runner_;
  const RunOptions& options_;
  Scope scope_;
  Feedback& feedback_;
  std::function<RunOptions()> what_is_left_;
  Random random_;
  SmallScenarios small_;
  std::shared_ptr<const Scenario> only_scenario_;
  std::unique_ptr<Depth> depth_;
  bool is_named_ = false;  // The user has chosen the strategy.
  bool keeps_small_ = false;
  std::optional<std::uint64_t> length_;  // Of a program's runs, in accesses.
};

}  // namespace linpoint::detail
