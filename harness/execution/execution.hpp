// Runs of the subject's code, on logical threads, with every open choice made by a strategy.
//
//   hooks ──► Accesses, Waits ──┐        ┌──► Scheduler, Threads, Clock ──► Carrier
//   the scenario ──► Calls ─────┼► Run ──┼──► Memory        the heap, mappings and globals
//   the host ──► Execution ─────┘   │    ├──► MemoryModel   what a load may return; races
//                                   ▼    └──► Observers     such as the tracer
//                                Choices ◄── a strategy, or a saved schedule
//
// `Execution` is for whoever sets up runs. A hook only translates a call of the subject's into
// calls of `Accesses` and `Waits`, and returns the answer.
#pragma once

#include <functional>

#include "harness/execution/calls.hpp"

namespace linpoint::detail {

class Execution final : Carrier::Passenger {
 public:
  using Body = std::function<void(int thread)>;

  /// A process can have only one `Execution`.
  Execution(Carrier& carrier, MemoryLayout layout);

  // ---- Before the first run ----

  /// Runs `work` once on a fiber, and takes a snapshot.
  StopReason initialize(const std::function<void()>& work);
  /// Makes the calling real thread the logical thread 0. It runs alone until `join_run`.
  void begin_set_up();
  /// Makes the present state what `restore` goes back to.
  void snapshot();
  void restore();

  // ---- Runs ----

  /// Calls `body` on each of `threads`. Thread 0 is alone until it calls `Calls::start_the_rest`.
  StopReason run(int threads, const Body& body, Strategy& strategy, const Rules& rules,
                 const Instruments& instruments);
  /// The thread that called `begin_set_up` calls this once the host has begun a run. It returns at
  /// once, and the program then goes on as thread 0 of that run.
  void join_run() { run_thread(); }

  /// The state of the present run, or of the latest if none is under way.
  Run& state() { return run_; }
  const Run& state() const { return run_; }
  const Schedule& schedule() const { return run_.choices.schedule(); }
  /// Whether the scheduler has given a turn without asking the strategy.
  bool overruled() const { return run_.scheduler.imposed(); }
  /// Makes threads track their call stacks in every run. Usually they do so only for observers.
  void always_keep_callers() { always_keeps_callers_ = true; }

 private:
  void begin_run(int threads, Strategy& strategy, const Rules& rules,
                 const Instruments& instruments);
  void* run_thread() override;
  void end_thread() override;
  void skip_run() override { run_.scheduler.stop(StopReason::finished); }
  void on_fatal_signal(int signal) override;

  Run run_;
  const Body* body_ = nullptr;
  bool always_keeps_callers_ = false;
  std::vector<const void*> lasting_callers_;  // Of the main thread.
  std::size_t lasting_trusted_ = 0;
  std::int64_t lasting_time_ = 0;
  std::int64_t start_time_ = 0;
};

}  // namespace linpoint::detail
