// Runs the logical threads one at a time, and switches between them where the choices say.
//
// The scheduler adds two rules of its own, so that a thread which waits by spinning cannot keep the
// others from running for ever:
// - A thread that spins or yields is parked until memory changes.
// - After a long *stall*, which is a stretch of steps in which no call returns, the scheduler turns
//   *fair*: all threads take short turns, whatever the strategy would choose.
//
// Both rules depend only on what has happened in the run, so the choices are enough to repeat it.
//
// A *claim* is a subject's statement that a call is lock-free or wait-free. Such a call must be
// able to finish while all other threads are paused, so it is never parked. See stalls.cpp.
#pragma once

#include <atomic>
#include <functional>
#include <utility>

#include "harness/execution/carrier.hpp"
#include "harness/execution/choices.hpp"
#include "harness/execution/clock.hpp"
#include "harness/execution/observer.hpp"
#include "harness/execution/recurrence.hpp"
#include "harness/execution/spin.hpp"
#include "harness/execution/stop_reason.hpp"

namespace linpoint::detail {

/// For how many steps of a run the scheduler puts off each of its two rules. With a delay, a spin
/// that gives up after many tries can get that far, and a thread can stay paused throughout another
/// thread's long call.
struct FairnessDelay {
  std::uint32_t spinning_steps = 0;
  std::uint32_t stalled_steps = 0;

  /// A delay with which neither rule applies in the first `steps` steps.
  static FairnessDelay for_steps(std::uint32_t steps) { return {steps, 2 * steps}; }
};

struct SchedulerSettings {
  FairnessDelay fairness_delay;
  bool test_claims = true;  // Whether a call that is claimed lock-free must finish alone.
  /// Multiplies the numbers of steps after which a thread counts as stuck.
  std::uint32_t stuck_factor = 1;
  /// Counted up during a long stall, so that the parent process does not take the run for a hang.
  std::atomic<std::uint64_t>* heartbeat = nullptr;
  /// Whether the model says that the open calls should block for ever, as a take from an empty
  /// queue should. If so, a spin in them ends the run as a deadlock does. This is called on the
  /// subject's threads, so it must not allocate.
  const std::function<bool()>* should_wait = nullptr;
  /// The time limit for one run of a program, in seconds. A long stall is normal in a program, so
  /// it is a livelock only if the threads go round in circles. Otherwise the run stops at this
  /// limit, with `StopReason::limit`. 0 for a structure, whose calls must be short.
  double longest_program = 0;
  std::span<Observer* const> observers = {};
};

class Scheduler {
 public:
  Scheduler(Threads& threads, Carrier& carrier, Choices& choices, Clock& clock)
      : threads_(threads), carrier_(carrier), choices_(choices), clock_(clock) {}

  /// Begins a run, in which thread 0 is the running one.
  void restart(int threads, const SchedulerSettings& settings);
  /// Ends the run, and goes back to the host.
  [[noreturn]] void stop(StopReason reason);
  StopReason stop_reason() const { return stop_reason_; }

  /// After a run, this is the thread that stopped it.
  int thread() const { return thread_; }
  /// The steps of the strategy's latest turn.
  std::uint32_t last_turn() const { return turn_.chosen ? turn_.ran : last_chosen_ran_; }
  /// True in set-up and tear-down, when there is only one thread and so nothing to choose.
  bool solo() const { return solo_; }
  /// Whether the running thread is in a call. A thread that the subject started counts as being in
  /// a call for as long as it lives.
  bool in_call() const { return self_->works; }
  /// Whether the running thread is in a call that is claimed to be lock-free or wait-free.
  bool claims() const { return self_->claims; }
  bool others_in_call() const { return working_ > (in_call() ? 1 : 0); }
  /// Whether the scheduler has overruled the strategy in this run, by giving a turn of its own
  /// while more than one thread was alive.
  bool imposed() const { return imposed_; }
  /// See `Turn::kLetGo`.
  bool is_let_go() const { return is_let_go_; }
  std::uint64_t memory_version() const { return memory_version_; }

  // ---- The life of a thread ----

  /// Ends the set-up: the other initial threads come to life.
  void start_the_rest();
  /// Starts the count of a stall afresh, since a long set-up is no sign of trouble.
  void forget_stall() { stall_ = {}; }
  /// Lets the strategy choose which of the initial threads runs first.
  void switch_at_start();
  /// Waits for the other initial threads to end.
  void await_the_rest();
  /// Adds a thread, which can run from the next switch on.
  void add_thread(int thread);
  /// The run is over when the last initial thread has ended. See `Carrier::leave`.
  void end_thread();

  // ---- Calls of the subject ----

  /// Another thread may run here, just before the invoke is stamped. The call's first access gets
  /// no switch point of its own: that keeps the interval short, and short intervals expose more
  /// violations.
  void begin_call(bool claims_progress);
  void end_call();

  // ---- Switch points ----

  /// Another thread may run before this access.
  [[gnu::always_inline]] void before(const Access& access) {
    if (self_->just_switched) {
      self_->just_switched = false;
    } else {
      // A thread that is alone has nobody to give way to.
      step(&access, !solo_ && self_->spin.spinning(access, memory_version_));
    }
  }
  /// A fast path for `before`, for a thread that is alone and needs only its steps counted. Returns
  /// false, and does nothing, in any other case.
  [[gnu::always_inline]] bool pass_alone() {
    if (!solo_ || stall_.steps >= kFairAfter || turn_.ran == turn_.allowed) return false;
    const std::uint32_t steps = std::exchange(self_->just_switched, false) ? 0 : 1;
    stall_.steps += steps;
    turn_.ran += steps;
    return true;
  }
  /// Lets the strategy pick any thread now, without counting that as a preemption.
  void offer_switch();
  void yield(const Access& access);
  /// Sleeps until woken. Returns false if the deadline came first.
  bool sleep(const Wait& wait, const void* pc);

  /// Memory has changed, so spinning threads may get on.
  void memory_changed() {
    ++memory_version_;
    threads_.unpark_all();
  }
  /// Lets the present call run to its end without using up the turn.
  void extend_turn();

 private:
  enum class Why { preempted, spinning, stopped };

  struct ThreadState {
    SpinDetector spin;
    bool started = false;
    bool works = false;  // See `in_call`.
    /// It has just passed a switch point, so its next access needs none.
    bool just_switched = false;
    bool claims = false;  // It is in a call that claims to finish alone.
  };

  struct CurrentTurn {
    std::uint32_t ran = 0;
    std::uint32_t allowed = Turn::kUnlimited;
    bool chosen = false;    // By the strategy, rather than by the scheduler.
    bool extended = false;  // Until the present call returns.
  };

  /// Counts the steps since a call last returned.
  struct Stall {
    std::uint64_t steps = 0;
    std::uint64_t next_look = 0;  // The step at which to start a `Recurrence`.
    bool fair = false;
  };

  /// The spinning since memory last changed.
  struct Idleness {
    std::uint64_t memory_version = 0;
    std::uint32_t laps = 0;
    ThreadSet spinners;
  };

  static constexpr std::uint32_t kFairAfter = 1000;  // In steps of a stall.

  [[gnu::always_inline]] void step(const Access* next, bool spinning) {
    if (++stall_.steps > kFairAfter) stalled(next, spinning);
    take_step(next, spinning);
  }
  [[gnu::always_inline]] void take_step(const Access* next, bool spinning) {
    if (spinning && !self_->claims && !stall_.fair && !tolerates_spinning()) {
      switch_threads(next, Why::spinning);
    } else if (turn_.ran == turn_.allowed) {
      switch_threads(next, Why::preempted);
    } else {
      ++turn_.ran;
    }
  }

  bool tolerates_spinning() {
    if (settings_.fairness_delay.spinning_steps == 0) return false;
    --settings_.fairness_delay.spinning_steps;
    return true;
  }
  void set_works(ThreadState& state, bool works) {
    working_ += int{works} - int{std::exchange(state.works, works)};
  }
  void prepare(int thread);
  void expire_first_wait(bool at_any_cost);
  void switch_threads(const Access* next, Why why);
  std::uint64_t longest_fair_turn() const;
  Turn next_turn(Why why);

  // In stalls.cpp.
  static constexpr std::uint32_t kStepsInAYield = 10;
  void stalled(const Access* next, bool spinning);
  void show_life();
  bool all_wait_rightly();
  void watch_call(bool on_trial);
  void watch_program(const Access* next, bool spinning);

  Threads& threads_;
  Carrier& carrier_;
  Choices& choices_;
  Clock& clock_;
  SchedulerSettings settings_;
  StopReason stop_reason_ = StopReason::finished;

  int thread_ = 0;
  ThreadState* self_ = nullptr;
  CurrentTurn turn_;
  Stall stall_;
  std::uint32_t stalled_steps_ = 0;  // In the whole run.
  std::uint32_t last_chosen_ran_ = 0;
  std::uint64_t memory_version_ = 0;
  ThreadSet in_call_;
  int working_ = 0;
  int awaiting_ = -1;  // The thread in `await_the_rest`.
  bool solo_ = true;
  bool imposed_ = false;
  bool is_let_go_ = false;
  std::uint32_t signs_of_life_ = 0;
  double long_since_ = 0;  // In real time.
  Idleness idleness_;
  Recurrence recurrence_;
  PerThread<const Access*> pending_;
  PerThread<ThreadState> states_;
};

}  // namespace linpoint::detail
