// Chooses scenarios and strategies until a schedule fails.
//
// The default divides its effort between many small scenarios, which find most bugs and give the
// clearest traces, and the large ones of `Depth`. Everything goes by counts and not by time, so a
// seed means the same everywhere.
#pragma once

#include <linpoint/run.hpp>

#include "harness/explore/depth.hpp"
#include "harness/explore/prover.hpp"
#include "harness/scenario/sizes.hpp"
#include "harness/strategies/strategy.hpp"

namespace linpoint::detail {

/// The most threads, and operations for each, of an explorer's small scenarios.
int explore_threads(const Definition& subject, const RunOptions& options);
int explore_ops(const RunOptions& options);

/// Throws `Error`.
Consistency consistency_named(std::string_view name);

/// The memory model and the policy for races that the options and the subject ask for. Throws
/// `Error`.
Rules rules_for(const Definition& subject, const RunOptions& options);

class Explorer {
 public:
  struct Scope {
    Rules rules;
    const Scenario* scenario = nullptr;  // The only one to try.
    bool only_weak = false;  // Leaves out large scenarios, and schedules without the memory model.
    bool always_weak = false;  // Leaves out only the latter.
    std::uint64_t most_effort = UINT64_MAX;
  };

  /// Throws `Error` for an unknown strategy.
  Explorer(Runner& runner, const RunOptions& options, const Scope& scope);

  /// The next failure. Nothing once the time or the schedules are used up.
  std::optional<Counterexample> next();
  /// Allows so many more schedules, within the options' own limit, and only on small scenarios.
  void limit(std::uint64_t schedules);
  void use_sequential_consistency();

  /// Null unless the search is confined to one.
  const Scenario* only_scenario() const { return fixed_; }
  /// The options, with the time and the schedules that are left.
  RunOptions what_is_left() const;
  std::uint64_t schedules() const { return schedules_; }
  /// What the schedules covered, as a phrase that can follow their number.
  std::string coverage() const;
  /// Empty unless the structure has a limit that kept the scenarios small.
  std::string warning() const { return depth_ ? depth_->warning() : ""; }
  /// Whether an exhaustive strategy has yet to finish a size.
  bool incomplete() const { return prover_ && prover_->incomplete(); }
  /// Whether the search has ended at a limit of ours.
  bool met_a_limit() const { return runner_.limits_met() != limits_before_; }

 private:
  bool over();
  void draw_small_scenario();
  void plan_small();
  void plan();
  std::optional<Counterexample> run(Attempt& attempt);

  Runner& runner_;
  const RunOptions& options_;
  Rules rules_;
  const Scenario* fixed_;
  bool only_weak_;
  bool always_weak_;
  Sizes sizes_;
  const StrategyType* only_ = nullptr;  // Null for the default mixture.
  Random random_;
  std::optional<Depth> depth_;
  std::optional<Prover> prover_;  // For "exhaustive", in place of everything else.
  bool may_go_deep_ = true;

  std::uint64_t limits_before_ = runner_.limits_met();
  double deadline_;
  bool out_of_time_ = false;
  std::uint64_t next_clock_reading_ = 0;  // In effort.
  std::uint64_t most_schedules_;
  std::uint64_t most_effort_;
  std::uint64_t effort_before_ = runner_.effort();
  std::uint64_t schedules_ = 0;
  std::uint64_t small_effort_ = 0;
  std::uint64_t deep_effort_ = 0;

  Scenario scenario_;
  bool deep_ = false;              // The scenario is from `depth_`.
  std::vector<Attempt> attempts_;  // The next is last.

  std::uint64_t small_scenarios_ = 0;
  std::uint64_t scenarios_ = 0;
  std::size_t most_threads_ = 0;
  std::size_t most_ops_ = 0;
  std::size_t most_prefill_ = 0;
  int most_keys_ = 0;
};

}  // namespace linpoint::detail
