// Runs every execution of one scenario, in one or more passes.
//
// The first pass ignores real time, never reuses a freed block, and cuts a spin after few rounds.
// Another follows with a heap that reuses blocks at once, if that could matter. If a spin was cut,
// both are done again with more rounds, for as long as a budget lasts.
//
// A failure counts only once it has been run under the ordinary rules. If that does not show it,
// the scenario starts over with real time in the search, which is exact and far slower.
#pragma once

#include "harness/explore/real_time.hpp"

namespace linpoint::detail {

class ScenarioProof {
 public:
  struct Options {
    std::uint64_t seed;
    int preemptions;
    bool is_bounded;  // It is the plain search within so many preemptions, from the start.
    bool falls_back;  // It is that, if the reduction cannot be exact.
    int rounds;       // Of a spin, at first.
    std::uint64_t effort_on_spins;
  };

  ScenarioProof(Runner& runner, Loops& loops, Scenario scenario, const Rules& rules,
                const Options& options);

  /// The next failure. Nothing once `more` says no, which it is asked before each run, or once
  /// there is nothing left. A later call goes on from there.
  std::optional<Counterexample> next(const std::function<bool()>& more);
  bool is_over() const { return search_ == nullptr; }
  /// The bounds within which every execution has run so far, if there are any such.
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
  Reduction* reduction_ = nullptr;  // The search, if it is one.
  std::optional<RealTime> real_time_;
  std::size_t loops_version_ = 0;
};

}  // namespace linpoint::detail
