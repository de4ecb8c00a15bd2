// Runs every execution of a scenario, in about one run each. Two runs are the same *execution* if
// each read sees the same write, and the writes to each location are in the same order.
//
// The order of steps is searched by dynamic partial-order reduction with source sets and sleep sets
// (Abdulla, Aronis, Jonsson and Sagonas, 2014). The search is depth first, and a turn is one step.
// Two steps of a run are *rivals* (the paper's race) if they conflict and no third step orders
// them. For each such pair, some thread that could begin the opposite order is tried in place of
// the earlier step. A thread that has been tried at some point is *dormant* (in the sleep set) in
// the later branches from there, until a step conflicts with its own.
//
// Three more rules keep one execution from being run twice:
// - An access misses a store only if it could not simply have run before that store.
// - A thread that has made an idle round of a loop takes no further step. See loops.hpp.
// - Waiting for a mutex is not a step. The rival of a lock is the lock before it, not the unlock.
//
// Invariant: once the search backtracks past a point, every execution through that point has been
// run. That holds only while `exact()`, and within `bounds()`. A run of n steps costs O(n^2)
// comparisons of footprints, and the search keeps only one run in memory.
#pragma once

#include "harness/proof/bounds.hpp"
#include "harness/proof/loops.hpp"
#include "harness/proof/step_watcher.hpp"

namespace linpoint::detail {

class Reduction final : public Strategy {
 public:
  static constexpr std::uint32_t kMostSteps = 10'000;  // In a run.
  /// Counts the steps of a run from 1, so that 0 is none.
  using Position = std::uint32_t;

  struct Options {
    std::uint64_t seed;           // Of the subject's random numbers.
    int most_rounds;              // Of a spin.
    bool with_real_time = false;  // The order of invokes and responses is searched too.
    bool reduces = true;          // Otherwise it runs every interleaving, with every answer.
  };

  struct Step {
    int thread = 0;
    Footprint footprint;
    StepFacts facts;
    std::vector<Position> clock;  // By thread, its latest step that is this one or precedes it.
    Position predecessor = 0;     // The latest step that must precede this one.
    bool is_void = false;         // It only waits for a mutex.
    Loops::Round round;           // Unless that is none, its thread takes no further step.
  };

  /// `rules`, changed as this search needs: above all, the scheduler leaves every choice to it.
  static Rules adapted(Rules rules);

  Reduction(const Run& run, const Rules& rules, Loops& loops, const Options& options)
      : run_(run), watcher_(run, rules, options.with_real_time), loops_(loops), options_(options) {}

  /// These must observe every run of this strategy.
  std::vector<Observer*> observers() { return {&watcher_, &loops_}; }
  /// False once a run has been too long, has had a turn imposed by the scheduler, or has failed to
  /// repeat an earlier run. That ends the search.
  bool exact() const { return exact_; }
  /// Whether some execution would have gone otherwise on a heap that reuses freed blocks.
  bool could_reuse() const { return watcher_.could_reuse(); }
  const Bounds& bounds() const { return bounds_; }

  // ---- The present or latest run ----

  Position length() const { return depth_; }
  /// The steps before this one repeat the run before.
  Position first_new() const { return first_new_; }
  const Step& step(Position position) const { return path_[position - 1]; }
  bool awaits_turn() const { return watcher_.facts().lock == StepFacts::awaits_turn; }
  /// Whether the run was abandoned because all its threads were in loops, and nothing had changed
  /// that could end one.
  bool is_stuck() const { return is_stuck_; }
  /// If a call that is claimed to be lock-free went round such a loop, a schedule that tests the
  /// claim: the run up to that loop, and then that thread alone. Otherwise empty.
  const Schedule& test_of_a_claim() const { return test_of_a_claim_; }

  bool begin() override;
  Turn next(const SwitchPoint& point) override;
  std::uint64_t answer(const Question& question) override;
  void end(std::uint32_t ran) override;

 private:
  struct Answer {
    std::uint64_t given;
    std::uint64_t options;
    /// A bit for each of the first 64 options, set if it need not be tried.
    std::uint64_t needless;
  };

  /// A thread that has been tried at some point, and the footprint of its step there, over all
  /// answers.
  struct Tried {
    int thread;
    Footprint footprint;
  };

  /// A point of the present run, and the step that is taken there.
  struct Node : Step {
    ThreadSet ready = {};
    ThreadSet wanted = {};
    ThreadSet dormant = {};
    std::vector<std::size_t> dormant_steps;  // In `tried_`.
    std::size_t tried_size = 0;              // Of `tried_`, without what deeper points add.
    std::vector<Answer> answers;
    Footprint under_any_answer;
  };

  struct Thread {
    Position latest = 0;
    Position waker = 0;  // The step that started or woke it, if it has not run since.
    bool awaits_lock = false;
    int mishaps = 0;
  };

  Node& at(Position position) { return path_[position - 1]; }
  Thread& own(int thread) { return threads_[static_cast<std::size_t>(thread)]; }
  bool advance(Node& node);
  Turn abandon() const;
  bool note_round(const SwitchPoint& point);
  void note_waits(const ThreadSet& ready);
  bool extend(const ThreadSet& ready);
  void finish_step(bool cuts_others_off);

  // In rivals.cpp.
  void follow(Step& step, Position earlier);
  void follow_own_past(Step& step);
  void order_step();
  void order_lock(Step& step);
  void reverse(Position rival);

  // In answers.cpp.
  std::uint64_t needless_misses(const Question& question);

  const Run& run_;
  StepWatcher watcher_;
  Loops& loops_;
  Options options_;
  bool begun_ = false;
  bool exact_ = true;
  Bounds bounds_;

  std::vector<Node> path_;  // Those beyond `length_` are kept for their storage.
  Position length_ = 0;
  std::vector<Tried> tried_;
  Step past_;  // For `needless_misses`.

  // Of the present run.
  Position depth_ = 0;
  Position first_new_ = 1;
  std::size_t answered_ = 0;
  bool is_abandoned_ = false;
  bool is_stuck_ = false;
  Schedule test_of_a_claim_;
  ThreadSet awake_ = {};    // Those that have been ready, and have not gone to sleep since.
  ThreadSet looping_ = {};  // Those that take no further step.
  std::array<Thread, kMostLogicalThreads> threads_;
};

}  // namespace linpoint::detail
