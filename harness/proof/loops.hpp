// Notices the rounds of a loop that a search need not follow.
//
// A round is *idle* if it changed nothing: no memory, and none of the thread's own state. Examples
// are a failed CAS that starts over, and a look at a flag that is not yet set. An execution with an
// idle round has the same outcome without it, so leaving it out loses nothing.
//
// A thread *spins* if it keeps reading the same values at the same places while its own state does
// change, as when it counts its tries. Such a loop may never end, so the search cuts it off after
// some rounds. That leaves executions out, so the proof names this bound.
//
// To save time, we record a thread's own state only at the *heads* of loops: the instructions that
// have been seen to start a round.
#pragma once

#include "harness/execution/run.hpp"
#include "harness/proof/footprint.hpp"
#include "harness/proof/own_state.hpp"
#include "harness/proof/scratch_writes.hpp"

namespace linpoint::detail {

class Loops final : public Observer {
 public:
  /// The rounds that a thread has just finished.
  struct Round {
    enum Kind : std::uint8_t { none, idle, spinning };
    Kind kind = none;
    std::uint32_t start = 0;  // Counts the accesses of the thread's call.
  };

  explicit Loops(const Run& run) : run_(run) {}

  void begin_run();
  /// The kind of round, if any, that the running thread completes by coming to `next`. Call this
  /// from within the hook of that access. If `finds_idle` is false, an idle round counts as one of
  /// a spin.
  Round before(const Access& next, int most_rounds, bool finds_idle);
  /// The latest access has had its effect.
  void settle();
  /// Forgets the latest access, because it belongs to an earlier step or may not have happened.
  void abandon_access() {
    unsettled_ = nullptr;
    values_.values = Footprint::Use::unknown;
  }
  /// Whether the thread could read other values if it went round the loop again now.
  bool is_outdated(int thread, Round round) const;
  /// Adds to the footprint of the step that has just ended the values that it awaited or replaced.
  void refine(Footprint& footprint, Round round);
  /// Grows when something is learnt about the loops, after which a search must start over.
  std::size_t version() const { return heads_.size() + scratch_.version(); }

  bool wants_set_up() const override { return false; }
  void on_call(int thread, int record) override;
  void on_access(const ObservedAccess& seen) override;
  void on_effect(const Access& effect) override;
  void on_failure(Access::Kind kind) override;
  void on_anomaly(const Anomaly& anomaly) override;
  void on_unknown_call() override { note_change(self()); }

 private:
  static constexpr std::size_t kLongestRound = 256;  // In accesses.

  struct Visit {
    const void* pc;
    Range range;
    Contents value;          // The value that it found.
    std::uint32_t changes;   // Its thread's count of changes before it.
    std::uint32_t releases;  // The other threads' count of releases before it.
    std::uint32_t state;     // Where its part of `states_` starts.
    std::uint32_t state_size;
    Access::Kind kind;
    bool has_value;
    bool has_written;         // It changed the value, as far as we know.
    bool is_scratch;          // It writes to `ScratchWrites::Thread::block`.
    bool is_unlucky = false;  // It was stale, or failed for no reason.
  };

  struct Thread {
    std::vector<Visit> visits;   // In its present call.
    std::uint64_t sites = 0;     // A bit for each of those, modulo 64.
    std::uint32_t changes = 0;   // How often it has changed what is not on its stack.
    std::uint32_t releases = 0;  // How often it has unlocked or woken.
    /// How many of its latest visits in a row found nothing new since the round before.
    std::size_t calm = 0;
    ScratchWrites::Thread scratch;
  };

  Thread& self() { return threads_[static_cast<std::size_t>(run_.thread())]; }
  std::uint32_t changes() { return self().changes + run_.own[run_.thread()].private_writes; }
  const Visit* latest_visit(const Thread& own, const void* pc, std::uintptr_t address,
                            std::size_t end) const;
  void take_state(const Access& access);
  void note_change(Thread& own);
  void note_calm(Thread& own);
  bool is_all_scratch(const Thread& own, const Visit& head);

  const Run& run_;
  OwnStates own_states_;
  ScratchWrites scratch_;
  std::vector<const void*> heads_;
  std::vector<std::uint64_t> states_;  // Of this run.
  std::uint32_t releases_ = 0;
  Thread* unsettled_ = nullptr;
  const Access* access_ = nullptr;  // The unsettled one.
  Footprint::Use values_;           // Of the latest access.
  std::array<Thread, kMostLogicalThreads> threads_;
};

}  // namespace linpoint::detail
