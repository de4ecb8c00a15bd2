// Works out the footprint of each step from what the execution tells its observers.
//
// A step is all that a thread does between two switch points: one access, with any invoke before
// it, and any allocations, frees and response after it. Invariant: whatever a step does that could
// change another thread's step is in its footprint. What cannot be seen, such as inline assembly or
// prebuilt code, counts as touching everything. An access costs a constant, and under the memory
// model also a look through the locations whose newest store is not seq_cst.
//
// New addresses are taken to be opaque: two allocations commute unless one reuses a block. So a
// subject that hashes or sorts by address is seen under some layouts of the heap, not under all.
#pragma once

#include <optional>

#include "harness/execution/execution.hpp"
#include "harness/strategies/footprint.hpp"

namespace linpoint::detail {

class StepWatcher final : public Observer {
 public:
  StepWatcher(const Execution& execution, const Rules& rules)
      : run_(execution.state()),
        modelled_(rules.need_memory_model()),
        reuses_memory_(rules.reuse_memory) {}

  /// What else there is to know of a step.
  struct Facts {
    Range location = {};  // Of its atomic access, if it has one.
    std::uint32_t step = 0;
    Anomaly::Step missed = {};    // For a stale load, the store after the one that it read.
    std::uint64_t allocated = 0;  // These have a bit for each size of block, modulo 64.
    std::uint64_t freed = 0;
  };

  void begin_run();
  /// The footprint of all that has happened since the last call. It is good until the next event.
  const Footprint& finish_step();

  /// Those of the step just finished.
  const Facts& facts() const { return facts_; }
  /// Whether the thread's latest step put it to sleep.
  bool slept(int thread) const { return slept_.has(thread); }
  /// How many calls the thread has begun or ended in this run.
  std::uint32_t calls(int thread) const { return own_[static_cast<std::size_t>(thread)].calls; }
  bool saw_yield() const { return saw_yield_; }
  /// Whether any run so far has allocated a block of a size that it had freed.
  bool could_reuse() const { return could_reuse_; }

  void on_call(int thread, int record) override;
  void on_access(const ObservedAccess& seen) override;
  void on_effect(const Access& effect) override;
  void on_failure(Access::Kind kind) override;
  void on_anomaly(const Anomaly& anomaly) override;
  void on_prebuilt_call() override;

 private:
  struct Thread {
    std::uint32_t calls = 0;
    bool in_call = false;
    std::optional<Footprint::Use> plain;  // Its latest access, if that was a plain one.
  };

  Footprint& step();
  void use(const Footprint::Use& use);
  void note_heap(const ObservedAccess& seen);
  void note_plain(const Access& access, Thread& own);
  void note_atomic();
  void note_object(const Access& access);
  void note_unmarked(Range range);

  const Run& run_;
  bool modelled_;
  bool reuses_memory_;
  bool saw_yield_ = false;
  bool could_reuse_ = false;

  Footprint step_;
  bool finished_ = false;
  std::optional<Access> atomic_;  // Waits until its outcome is known.
  bool anomalous_ = false;
  Facts facts_;
  std::uint64_t freed_ = 0;  // The sizes, in this run.
  std::uint32_t last_block_ = 0;
  Range fresh_ = {};  // What this step has allocated, and no other thread can know of yet.
  ThreadSet slept_ = {};
  std::vector<Range> unmarked_;  // Where the newest store may not be in the seq_cst view.
  std::array<Thread, kMostLogicalThreads> own_;
};

}  // namespace linpoint::detail
