// Chooses scenarios and strategies until a schedule fails.
#pragma once

#include <linpoint/run.hpp>

#include "harness/explore/runner.hpp"
#include "harness/scenario/sizes.hpp"
#include "harness/strategies/strategy.hpp"

namespace linpoint::detail {

/// The most threads, and operations for each, that an explorer will use.
int explore_threads(const Definition& subject, const RunOptions& options);
int explore_ops(const RunOptions& options);

/// The memory model and the policy for races that the options and the subject ask for. Throws
/// `Error`.
Rules rules_for(const Definition& subject, const RunOptions& options);

class Explorer {
 public:
  struct Scope {
    Rules rules;
    const Scenario* scenario = nullptr;  // The only one to try.
    bool only_weak = false;  // Leaves out the schedules that do without the memory model.
  };

  /// Throws `Error` for an unknown strategy.
  Explorer(Runner& runner, const RunOptions& options, const Scope& scope);

  /// The next failure. Nothing once the time or the schedules are used up.
  std::optional<Counterexample> next();
  /// Allows so many more schedules, within the options' own limit.
  void limit(std::uint64_t schedules);
  void use_sequential_consistency() { rules_ = rules_.sequentially_consistent(); }
  std::string coverage() const;
  /// Whether an exhaustive strategy has yet to finish a scenario.
  bool incomplete() const { return only_ != nullptr && only_->finite && exhausted_ == 0; }

 private:
  bool over();
  void draw_scenario();
  void plan();

  struct Attempt {
    std::unique_ptr<Strategy> strategy;
    std::uint64_t schedules;
    bool reuse_memory;
    bool weak;
  };

  Runner& runner_;
  const RunOptions& options_;
  Rules rules_;
  const Scenario* fixed_;
  bool only_weak_;
  Sizes sizes_;
  const StrategyType* only_ = nullptr;  // Null for the default mixture.
  Random random_;
  double deadline_;
  std::uint64_t most_schedules_;
  std::uint64_t schedules_ = 0;
  bool out_of_time_ = false;

  Scenario scenario_;
  std::vector<Attempt> attempts_;  // The next is last.
  std::uint64_t scenarios_ = 0;
  std::uint64_t exhausted_ = 0;
  Sharing planned_sharing_;  // What was known when the present attempts were planned.
  int most_threads_ = 0;
  int most_ops_ = 0;
};

}  // namespace linpoint::detail
