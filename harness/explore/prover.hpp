// Runs every execution of every scenario, size after size, and knows how far it has got.
//
// A scenario is searched on a heap that never reuses a block and, if that could matter, again on
// one that does so at once. The search is `Reduction`. If the user bounds preemptions, or if the
// reduction loses control of a run, it is the plain search within that bound.
//
// Invariant: a size is called complete only if every search of it, and of the sizes with as many
// threads and fewer calls, ran to its end with every choice in the strategy's hands. The cost is
// exponential in the size; the memory is that of one run.
#pragma once

#include <linpoint/run.hpp>

#include "harness/explore/runner.hpp"
#include "harness/scenario/enumeration.hpp"
#include "harness/strategies/reduction.hpp"

namespace linpoint::detail {

class Prover {
 public:
  /// `only_this` may be null. The options must have a seed.
  Prover(Runner& runner, const RunOptions& options, const Rules& rules, const Scenario* only_this);

  /// The next failure. Nothing once `more` says no, which it is asked before each run, or once
  /// there is nothing left. A later call goes on from there.
  std::optional<Counterexample> next(const std::function<bool()>& more);
  /// Such as "all scenarios of 2 threads × 2 calls", with the bounds that left anything out.
  std::string coverage() const;
  /// Whether nothing has been completed.
  bool incomplete() const { return completed_.empty(); }

 private:
  bool next_scenario();
  void start_search(bool reuse_memory, bool bounded);
  void finish_search();
  std::string bounds() const;

  Runner& runner_;
  int preemptions_;
  bool bounded_;
  std::uint64_t seed_;
  bool single_;  // There is one scenario, which counts as one size.

  std::vector<ScenarioSize> sizes_;  // Those left; the present one is last.
  std::optional<Enumeration> enumeration_;
  bool size_begun_ = false;
  std::vector<ScenarioSize> completed_;
  std::vector<ScenarioSize> spoiled_;  // They have a failure, or a search that left runs out.
  std::uint64_t cut_short_ = 0;
  Reduction::Limits limits_;

  Trial trial_;
  bool scenario_cut_short_ = false;
  std::unique_ptr<Strategy> search_;
  Reduction* reduction_ = nullptr;  // The search, if it is one.
};

}  // namespace linpoint::detail
