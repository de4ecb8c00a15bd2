// Runs every execution of every scenario, size after size, and knows how far it has got.
//
// Invariant: a size is called complete only if every scenario of it, and of the sizes with as many
// threads and fewer calls, was searched to its end without a failure. The cost is exponential in
// the size; the memory is that of one run, and of two caches of bounded size.
#pragma once

#include <linpoint/run.hpp>

#include "harness/explore/proof.hpp"
#include "harness/explore/scenario_proof.hpp"

namespace linpoint::detail {

class Prover {
 public:
  /// `only_this` is the one scenario to search, or null. The options must have a seed. Unless their
  /// strategy is `exhaustive`, the prover skips any size that it can no longer complete.
  Prover(Runner& runner, const RunOptions& options, const Rules& rules, const Scenario* only_this);

  /// The next failure. `more` is asked before each run. Returns nothing once it says no, or once
  /// the search is over. A later call goes on where this one stopped.
  std::optional<Counterexample> next(const std::function<bool()>& more);
  bool is_over() const { return sizes_.empty(); }
  /// What has been proved so far. It covers only the scenarios of `RunOptions::part`.
  Proof proof() const;

 private:
  bool is_spoiled(ScenarioSize size) const;
  bool next_scenario();
  void finish_scenario();

  Runner& runner_;
  Rules rules_;
  bool is_alone_;  // No other strategy runs beside it.
  ScenarioProof::Options options_;
  int part_;
  int parts_;
  std::unique_ptr<Loops> loops_;

  std::vector<ScenarioSize> sizes_;  // Those left; the present one is last.
  std::optional<Enumeration> enumeration_;
  bool size_begun_ = false;
  /// Sizes that cannot be completed: they have a failure, or a search that left runs out.
  std::vector<ScenarioSize> spoiled_;
  Bounds bounds_;  // Of the scenarios so far.
  Proof proof_;

  Scenario scenario_;
  std::uint64_t scenarios_ = 0;
  std::optional<ScenarioProof> search_;
};

}  // namespace linpoint::detail
