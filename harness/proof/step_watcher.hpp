// Works out the footprint of each step from what the execution tells its observers.
//
// A step is all that a thread does between two switch points: one access, with any invoke before
// it, and any allocations, frees and response after it. Invariant: whatever a step does that could
// change another thread's step is in its footprint. What cannot be seen, such as inline assembly or
// prebuilt code, counts as touching everything. An access costs a constant.
//
// We assume that the subject does not depend on the values of new addresses and thread handles, so
// two allocations commute unless one reuses a block. A subject that hashes or sorts by address is
// therefore checked under some layouts of the heap, not under all.
#pragma once

#include <optional>

#include "harness/execution/run.hpp"
#include "harness/proof/footprint.hpp"

namespace linpoint::detail {

/// The sizes of freed blocks, as a bit for each size, modulo 64.
struct Freed {
  std::uint64_t any = 0;
  std::uint64_t pointed_to = 0;  // A pointer to the block had been read from shared memory.
};

/// What the search needs to know of a step besides its footprint.
struct StepFacts {
  enum Lock : std::uint8_t {
    no_lock,
    takes_freely,
    takes_in_turn,  // It takes a lock for which `Access::is_simple_lock` holds.
    /// It finds such a lock taken, and waits. The lock is not in its footprint.
    awaits_turn,
    gives,
  };

  Lock lock = no_lock;
  Range lock_object = {};
  std::uint32_t accesses = 0;   // Of its thread, so far.
  int joined = -1;              // The thread whose end it has waited for.
  std::uint64_t allocated = 0;  // As in `Freed`.
  Freed freed;
};

class StepWatcher final : public Observer {
 public:
  /// `with_real_time` makes the order of invokes and responses matter.
  StepWatcher(const Run& run, const Rules& rules, bool with_real_time)
      : run_(run),
        modelled_(rules.need_memory_model()),
        orders_stores_(rules.total_store_order),
        reuses_memory_(rules.reuse_memory),
        with_real_time_(with_real_time) {}

  void begin_run();
  /// `pending` is the access at which the thread was paused, if any. Without `is_new`, the step's
  /// footprint is known already, and is not worked out.
  void begin_step(int thread, const Access* pending, bool is_new);
  /// The footprint is valid until the next step begins.
  const Footprint& finish_step();
  /// Those of the step so far.
  const StepFacts& facts() const { return facts_; }
  /// Whether the thread's latest step put it to sleep.
  bool slept(int thread) const { return slept_.has(thread); }
  /// Whether any run so far has used a descriptor, a file or unknown prebuilt code.
  bool reaches_outside() const { return reaches_outside_; }
  /// Whether some run could have given out a block again while a thread kept a pointer to it.
  bool could_reuse() const { return (reused_.pointed_to | (reused_.any & pointed_to_late_)) != 0; }
  /// Notes that an allocation of the sizes in `allocated` could come after the frees in `freed`.
  void note_reuse(std::uint64_t allocated, const Freed& freed) {
    reused_.any |= allocated & freed.any;
    reused_.pointed_to |= allocated & freed.pointed_to;
  }

  void on_call(int thread, int record) override;
  void on_access(const ObservedAccess& seen) override;
  void on_effect(const Access& effect) override;
  void on_failure(Access::Kind kind) override;
  void on_unknown_call() override;
  bool wants_set_up() const override { return false; }

 private:
  struct Thread {
    bool in_call = false;
    bool in_library = false;              // See `on_unknown_call`.
    std::optional<Footprint::Use> plain;  // Its latest access, if that was a plain one.
  };

  void use(const Footprint::Use& use);
  void note_heap(const ObservedAccess& seen);
  void note_pointers(const Access& read);
  void note_plain(const Access& access, Thread& own);
  void note_outcome();
  void note_object(const volatile void* object);

  const Run& run_;
  bool modelled_;
  bool orders_stores_;
  bool reuses_memory_;
  bool with_real_time_;
  bool reaches_outside_ = false;
  Freed reused_;
  std::uint64_t pointed_to_late_ = 0;  // The sizes for which such a read may follow the free.

  Footprint step_;
  bool is_new_ = false;
  std::optional<Footprint::Use> undecided_;  // A CAS or a lock, until it is known whether it fails.
  StepFacts facts_;
  Freed freed_;                            // In this run.
  std::vector<std::uint64_t> pointed_to_;  // By block, the latest run in which that was so.
  std::uint64_t runs_ = 0;
  std::uint32_t last_block_ = 0;
  Range fresh_ = {};  // What this step has allocated, and no other thread can know of yet.
  ThreadSet slept_ = {};
  std::array<Thread, kMostLogicalThreads> own_;
};

}  // namespace linpoint::detail
