// Runs every execution of one scenario, in one or more passes.
//
// The first pass is the cheapest: it ignores the real-time order of calls, never reuses a freed
// block, and cuts each spin off after a few rounds. If reuse could matter, a second pass follows
// with a heap that reuses blocks at once. If a spin was cut off, both passes are made again with
// more rounds, for as long as a budget lasts.
//
// A failure counts only once it has been repeated under the ordinary rules. If it does not repeat,
// the scenario starts over with real time as part of the search, which is exact but far slower.
#pragma once

#include "harness/explore/real_time.hpp"

namespace linpoint::detail {

class ScenarioProof {
 public:
  struct Options {
    std::uint64_t seed;
    int preemptions;
    /// Skip the reduction, and try every schedule with at most `preemptions`.
    bool is_bounded;
    /// Turn to that bounded search if the reduction cannot be exact.
    bool falls_back;
    int rounds;  // Of a spin, at first.
    std::uint64_t effort_on_spins;
  };

  ScenarioProof(Runner& runner, Loops& loops, Scenario scenario, const Rules& rules,
                const Options& options);

  /// The next failure. `more` is asked before each run. Returns nothing once it says no, or once
  /// the search is over. A later call goes on where this one stopped.
  std::optional<Counterexample> next(const std::function<bool()>& more);
  bool is_over() const { return search_ == nullptr; }
  /// The bounds within which every execution has been run. Nothing until a search has been
  /// completed.
  const std::optional<Bounds>& covered() const { return covered_; }
  int rounds() const { return rounds_; }
  bool has_spent_all_on_spins() const { return runner_.effort() > end_of_spins_; }

 private:
  void start_pass(bool reuse_memory);
  void finish_pass();
  bool is_outdated() const;
  std::optional<Counterexample> run_next();
  std::optional<Counterexample> let_loops_run();
  std::optional<Counterexample> judge(RunResult result);
  std::optional<Counterexample> if_it_fails(Trial trial);
  Trial ordinary(Schedule schedule) const;

  Runner& runner_;
  Loops& loops_;
  Scenario scenario_;
  Rules rules_;
  Options options_;
  bool is_bounded_ = options_.is_bounded;
  bool with_real_time_;
  int rounds_;
  std::uint64_t end_of_spins_ = UINT64_MAX;  // In effort.
  std::optional<Bounds> covered_;

  // Of the passes with these rounds.
  Bounds bounds_;
  bool is_cut_short_ = false;

  // Of the present pass.
  Trial trial_;
  Instruments instruments_;
  std::unique_ptr<Strategy> search_;
  Reduction* reduction_ = nullptr;  // The same as `search_`, or null if that is bounded.
  std::optional<RealTime> real_time_;
  std::size_t loops_version_ = 0;
};

}  // namespace linpoint::detail
