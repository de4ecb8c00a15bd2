// Runs logical threads one at a time, and switches between them where a strategy says.
//
// The strategy's choices are the only freedom. What the scheduler adds for fairness follows from
// them, so they are enough to repeat a run: a thread that spins or yields waits until memory
// changes, and when no operation has returned for long, all threads take short turns.
#pragma once

#include <pthread.h>

#include <array>
#include <atomic>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "harness/execution/access.hpp"
#include "harness/execution/fibers.hpp"
#include "harness/execution/heap.hpp"
#include "harness/execution/spin.hpp"
#include "harness/strategies/strategy.hpp"
#include "harness/trace/tracer.hpp"

namespace linpoint::detail {

/// Why a run stopped before its end.
enum class Fault { none, crash, deadlock, livelock, use_after_free, double_free, blocking };

struct RunSettings {
  bool reuse_memory = false;
  bool test_claims = true;
  std::uint32_t patience = 1;  // Scales the steps after which a thread counts as stuck.
  Tracer* tracer = nullptr;
  std::uint64_t spoiled_cas = 0;   // The number of an access at which a CAS is made to fail.
  Event::Bytes spoiled_with = {};  // Another value that its location has had.
  /// Tells a watchdog that a long wait is under control.
  std::atomic<std::uint64_t>* heartbeat = nullptr;
};

class Scheduler {
 public:
  using Handlers = std::vector<std::pair<void (*)(void*), void*>>;

  /// Set while the subject's code runs under a scheduler.
  static inline Scheduler* active = nullptr;

  /// There can be one in a process. Plain accesses within `unshared` are not switch points.
  Scheduler(bool own_storage, std::vector<Range> globals, Range unshared);

  // ---- For whoever sets up runs ----

  /// Runs `work` once, and makes the memory that it leaves the start of every run.
  Fault initialize(const std::function<void()>& work);
  /// Calls `body(thread)` on each logical thread. Thread 0 is alone until it calls `release`.
  Fault run(int threads, const std::function<void(int)>& body, Strategy& strategy,
            const RunSettings& settings);

  const Schedule& schedule() const { return schedule_; }
  const std::string& crash_text() const { return crash_text_; }
  int faulty_thread() const { return faulty_thread_; }
  std::uint64_t accesses() const { return accesses_; }

  // ---- For a thread's body ----

  void release();
  /// Waits for all other threads to end.
  void await_others();
  /// A switch point, which also serves for the operation's first access. So an operation's interval
  /// is as short as it can be, yet holds whatever it does out of our sight.
  void begin_operation(bool claims_progress);
  void end_operation();

  // ---- For the hooks ----

  /// Every access of the subject's comes here just before it happens.
  void access(const Access& access) {
    if (access.kind <= Access::write && !shared(access.at())) return;
    ++accesses_;
    if (!std::exchange(self_->fresh, false)) step(self_->spin.spinning(access, version_));
    if (settings_.tracer != nullptr) trace(access);
    if (heap_[heap_.block_at(access.at())].freed) fail(Fault::use_after_free);
    if (access.kind == Access::write) changed();
  }
  /// Memory has changed, so spinning threads may get on.
  void changed() {
    ++version_;
    parked_ = 0;
  }
  /// Returns whether a CAS that found `expected` is to succeed.
  bool cas_outcome(bool matched) {
    const bool succeeds = matched && accesses_ != settings_.spoiled_cas;
    if (!succeeds && settings_.tracer != nullptr) cas_failed(matched);
    return succeeds;
  }
  const void* spoiled_with() const { return settings_.spoiled_with.data(); }
  void yield(const void* pc);
  /// Waits for `wake`. A timed wait also ends, and returns false, when nothing else can happen.
  bool block(const Access& on, int holder = -1, bool timed = false, bool breaks_claim = true);
  /// Wakes up to `most` of the threads that wait on an address, longest waiting first.
  int wake(const volatile void* address, int most = kMostFibers);

  void* allocate(std::size_t size, std::size_t alignment, const void* pc);
  void free(void* pointer, const void* pc);
  const Heap& heap() const { return heap_; }
  bool is_stack_or_static(std::uintptr_t address) const;

  int thread() const { return fibers_.current(); }
  Tracer* tracer() const { return settings_.tracer; }
  /// The subject's clock, in nanoseconds, and its random numbers. Both restart with every run.
  std::int64_t clock = 0;
  Random dice{0};
  /// Stands in for the locks inside the standard library.
  pthread_mutex_t library_mutex{};
  /// Called in reverse when this thread ends.
  Handlers& exit_handlers() { return self_->exit_handlers; }
  /// Called in reverse when the last one has. A static that a run constructs is constructed again
  /// by the next, so whatever it holds outside our heap has to be given back.
  Handlers static_destructors;

  [[noreturn]] void fail(Fault fault);
  [[noreturn]] void crash(std::string_view text);

 private:
  enum class Why { preempted, spinning, stopped };

  struct Thread {
    SpinDetector spin;
    Range stack;
    std::uint64_t blocked_since = 0;
    const volatile void* blocked_on = nullptr;
    bool started = false;
    bool fresh = false;   // It has just passed a switch point, which serves for its next access.
    bool claims = false;  // It is in an operation that claims to finish alone.
    bool timed_out = false;
    Handlers exit_handlers;
  };

  // Steps without any operation returning.
  static constexpr std::uint32_t kFairAfter = 1000;
  static constexpr std::uint32_t kBlockedAfter = 3000;
  static constexpr std::uint32_t kLivelockAfter = 30'000;

  bool shared(std::uintptr_t address) const {
    if (Heap::holds(address)) return true;
    if (self_->stack.holds(address) || unshared_.holds(address)) return false;
    return shared_elsewhere(address);
  }
  void step(bool spinning) {
    if (++stalled_ > kFairAfter) overdue();
    if (spinning && !self_->claims && !fair_) {
      reschedule(Why::spinning);
    } else if (ran_ == allowed_) {
      reschedule(Why::preempted);
    } else {
      ++ran_;
    }
  }

  bool shared_elsewhere(std::uintptr_t address) const;
  void trace(const Access& access);
  void cas_failed(bool spoiled);
  void overdue();
  void reschedule(Why why);
  Turn choose(Why why);
  void time_out();
  [[noreturn]] void thread_main();

  Heap heap_;
  Fibers fibers_;
  std::vector<Range> globals_;
  Range unshared_;
  std::array<Thread, kMostFibers> threads_;
  Thread* self_ = nullptr;

  const std::function<void(int)>* body_ = nullptr;
  Strategy* strategy_ = nullptr;
  RunSettings settings_;
  Schedule schedule_;
  Fault fault_ = Fault::none;
  int faulty_thread_ = 0;
  std::string crash_text_;

  ThreadSet unreleased_ = 0;  // Not empty while one thread sets up or closes.
  ThreadSet alive_ = 0;
  ThreadSet blocked_ = 0;
  ThreadSet timed_ = 0;
  ThreadSet parked_ = 0;  // They have spun since memory last changed.
  ThreadSet in_operation_ = 0;
  ThreadSet awaiting_ = 0;

  std::uint64_t accesses_ = 0;
  std::uint64_t version_ = 0;
  std::uint32_t ran_ = 0;  // Steps of this turn.
  std::uint32_t allowed_ = 0;
  std::uint32_t stalled_ = 0;
  std::uint32_t last_chosen_ran_ = 0;  // Steps of the strategy's last turn.
  bool chosen_ = false;                // This turn is the strategy's.
  bool fair_ = false;
  bool spoiled_ = false;
};

}  // namespace linpoint::detail
