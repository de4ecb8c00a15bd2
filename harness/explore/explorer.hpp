// Runs attempts until a schedule fails.
//
//   Planner ──attempts──► Explorer ──runs──► Runner
//      ▲                   │    ▲              │
//      │            effort ▼    │ next way     │ accesses
//      │                 Portfolio             ▼
//      └──────────────── leads ─────────── Feedback
//
// Everything goes by counts and not by time, so a seed means the same everywhere.
#pragma once

#include <linpoint/run.hpp>

#include "harness/explore/planner.hpp"
#include "harness/explore/portfolio.hpp"
#include "harness/explore/prover.hpp"

namespace linpoint::detail {

/// The most threads in a small scenario, and the most operations of each thread.
int explore_threads(const Definition& subject, const RunOptions& options);
int explore_ops(const RunOptions& options);

/// Throws `Error`.
Consistency consistency_named(std::string_view name);

/// The memory model and the policy for races that the options and the subject ask for. Throws
/// `Error`.
Rules rules_for(const Definition& subject, const RunOptions& options);

class Explorer {
 public:
  /// Throws `Error` for an unknown strategy.
  Explorer(Runner& runner, const RunOptions& options, const Scope& scope);

  /// The next failure. Nothing once the time or the schedules are used up.
  std::optional<Counterexample> next();
  /// Limits the rest of the search to small scenarios, and to at most `schedules` more schedules.
  void limit(std::uint64_t schedules);
  void use_sequential_consistency();

  /// The one scenario that the search is confined to, or null.
  const Scenario* only_scenario() const { return fixed_; }
  /// The schedule in which a new site or conflict last appeared; 0 if none has.
  std::uint64_t latest_news() const { return latest_news_; }
  /// The options, with the time and the schedules that are left.
  RunOptions what_is_left() const;
  std::uint64_t schedules() const { return schedules_; }
  /// What the schedules covered, as a phrase that can follow their number. Empty for `exhaustive`.
  std::string coverage() const;
  Consistency consistency() const { return rules_.consistency(); }
  /// Nothing unless a proof has been tried.
  std::optional<Proof> proof() const {
    return prover_ ? std::optional(prover_->proof()) : std::nullopt;
  }
  /// Empty unless the structure has a limit that kept the scenarios small.
  std::string warning() const {
    return planner_.depth() != nullptr ? planner_.depth()->warning() : "";
  }
  /// Whether the search has ended at a limit of ours.
  bool met_a_limit() const { return runner_.limits_met() != limits_before_; }

 private:
  bool over();
  bool may_sample() const;
  void note_size(const Scenario& scenario);
  RunResult search(Attempt& attempt, Trial& trial);
  std::optional<Counterexample> run(Attempt& attempt);
  std::optional<Counterexample> prove(std::uint64_t most_effort);

  Runner& runner_;
  const RunOptions& options_;
  Rules rules_;
  const Scenario* fixed_;
  std::unique_ptr<Feedback> feedback_;
  Planner planner_;
  std::vector<Planner::Way> ways_;
  Portfolio portfolio_;
  std::optional<Prover> prover_;  // Last in the portfolio, after `ways_`.
  Sharing sharing_;               // What the leads' runs have assumed.

  std::uint64_t limits_before_ = runner_.limits_met();
  double deadline_;
  bool out_of_time_ = false;
  std::uint64_t next_clock_reading_ = 0;  // In effort.
  std::uint64_t most_schedules_;
  std::uint64_t most_effort_;
  std::uint64_t effort_before_ = runner_.effort();
  std::uint64_t schedules_ = 0;
  /// How many accesses the feedback has watched for strategies that do not need it.
  std::uint64_t sampled_ = 0;
  std::uint64_t latest_news_ = 0;
  std::uint64_t runs_of_proof_ = 0;

  std::uint64_t scenarios_ = 0;
  std::size_t most_threads_ = 0;
  std::size_t most_ops_ = 0;
  std::size_t most_prefill_ = 0;
  int most_keys_ = 0;
};

}  // namespace linpoint::detail
