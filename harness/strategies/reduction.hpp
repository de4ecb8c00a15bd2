// Every execution of a scenario, but only one order of steps that commute: dynamic partial-order
// reduction with source sets and sleep sets (Abdulla, Aronis, Jonsson and Sagonas, "Optimal dynamic
// partial order reduction", 2014).
//
// The search is depth first, and a turn is one step. Two steps of a run are *rivals* if they
// conflict and no third step orders them. For each such pair, some thread that could begin the
// opposite order is scheduled to be tried in place of the earlier step. A thread that has been
// tried at some point is *dormant* in the later branches from there, until a step conflicts with
// its own. A step that asks questions is tried with every combination of answers. But a
// load that misses just its rival's store is not followed further: it could as well have run first.
//
// Invariant: once a point is left for good, every execution through it has been run, up to the
// order of steps that commute. That holds only while `exact()`, and within the two bounds below. A
// run of n steps costs O(n^2) comparisons of footprints, and the search keeps only one run.
#pragma once

#include "harness/strategies/step_watcher.hpp"

namespace linpoint::detail {

class Reduction final : public Strategy {
 public:
  /// Spurious wake-ups, early timeouts and spurious CAS failures, for each thread in a run. A bound
  /// that threads shared would make their steps conflict.
  static constexpr int kMostMishaps = 1;
  /// How often in one call a load may be stale though it has been before, at the same instruction
  /// and address. Without a bound, a thread could spin on a stale value for ever.
  static constexpr int kMostStaleRepeats = 1;

  /// Which of the search's limits have left something out.
  struct Limits {
    bool mishaps = false;
    bool stale_repeats = false;
    bool spins = false;  // The scheduler set a thread aside until memory changed.
    bool seed = false;   // The subject drew random numbers, or read the clock.
  };

  /// Without `reduces`, all steps conflict, which gives every interleaving.
  Reduction(const Execution& execution, const Rules& rules, std::uint64_t seed, bool reduces = true)
      : execution_(execution), watcher_(execution, rules), seed_(seed), reduces_(reduces) {}

  /// Must observe every run of this strategy, and no other.
  Observer& observer() { return watcher_; }
  /// False once a run has got out of the strategy's hands, or has failed to repeat an earlier one.
  /// That ends the search.
  bool exact() const { return exact_; }
  bool exhausted() const { return exhausted_; }
  /// Whether some execution would have gone otherwise on a heap that reuses freed blocks.
  bool could_reuse() const { return could_reuse_ || watcher_.could_reuse(); }
  const Limits& limits() const { return limits_; }

  bool begin() override;
  Turn next(const SwitchPoint& point) override;
  std::uint64_t answer(const Question& question) override;
  void end(std::uint32_t ran) override;

 private:
  /// Counts the steps of a run from 1, so that 0 is none.
  using Position = std::uint32_t;

  struct Answer {
    std::uint64_t given;
    std::uint64_t options;
  };

  /// A thread that has been tried at some point, and its step there under all answers.
  struct Tried {
    int thread;
    Footprint footprint;
  };

  /// A point of the present run, and the step that is taken there.
  struct Node {
    ThreadSet ready = {};
    ThreadSet wanted = {};
    ThreadSet dormant = {};
    std::vector<std::size_t> dormant_steps;  // In `tried_`.
    std::size_t tried_size = 0;              // Of `tried_`, without what deeper points add.

    int thread = 0;
    std::vector<Answer> answers;
    Footprint footprint;
    StepWatcher::Facts facts;
    Footprint under_any_answer;
    std::vector<Position> clock;  // By thread, its latest step that is this one or precedes it.
    Position predecessor = 0;     // The latest step that must precede this one.
  };

  struct Thread {
    Position latest = 0;
    Position waker = 0;  // The step that started or woke it, if it has not run since.
    int mishaps = 0;
    std::uint32_t call = 0;  // That of `stale_repeats`.
    int stale_repeats = 0;
  };

  struct Miss {
    int thread;
    std::uint32_t call;
    const void* pc;
    std::uintptr_t address;
    std::uint32_t part;
    friend bool operator==(const Miss&, const Miss&) = default;
  };

  Node& at(Position position) { return path_[position - 1]; }
  Thread& own(int thread) { return threads_[static_cast<std::size_t>(thread)]; }
  bool advance(Node& node);
  bool extend(const ThreadSet& ready);
  void note_waits(const SwitchPoint& point);
  void finish_step(bool cuts_others_off);
  void order_step();
  static bool could_run_first(const Node& load, const Node& rival);
  void reverse(Position rival);
  std::uint64_t choose_age(const Question& question);
  std::uint64_t enumerate(std::uint64_t options);

  const Execution& execution_;
  StepWatcher watcher_;
  std::uint64_t seed_;
  bool reduces_;
  bool begun_ = false;
  bool exact_ = true;
  bool exhausted_ = false;
  bool could_reuse_ = false;
  Limits limits_;

  std::vector<Node> path_;  // Those beyond `length_` are kept for their storage.
  Position length_ = 0;
  std::vector<Tried> tried_;

  // Of the present run.
  Position depth_ = 0;
  Position first_new_ = 1;  // The steps before it repeat the last run.
  std::size_t answered_ = 0;
  bool steering_ = true;  // False once the rest of the run can show nothing new.
  ThreadSet awake_ = {};  // Those that have been ready, and have not gone to sleep since.
  std::vector<Miss> misses_;
  std::array<Thread, kMostLogicalThreads> threads_;
};

}  // namespace linpoint::detail
