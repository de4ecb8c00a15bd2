#include "harness/execution/execution.hpp"

#include <algorithm>
#include <cstdlib>

#include <linpoint/error.hpp>

#include "harness/execution/waits.hpp"
#include "harness/process/child.hpp"

namespace linpoint::detail {
namespace {

constexpr std::uint32_t kStuckFactorInSetUp = 1000;

/// Runs each thread to its end, and gives the usual answer to everything.
class Uneventful final : public Strategy {
 public:
  bool begin() override { return true; }
  Turn next(const SwitchPoint& point) override { return {point.ready.lowest()}; }
  std::uint64_t answer(const Question& /*question*/) override { return 0; }
};

}  // namespace

Execution::Execution(Carrier& carrier, MemoryLayout layout) : run_(carrier, std::move(layout)) {
  carrier.carry(*this);
}

StopReason Execution::initialize(const std::function<void()>& work) {
  Uneventful strategy;
  const StopReason reason =
      run(1, [&](int) { work(); }, strategy, {}, {.stuck_factor = kStuckFactorInSetUp});
  if (run_.threads.alive().any() && reason == StopReason::finished) {
    run_.stop_text = "leaves a thread running from a static initializer";
    return StopReason::limit;
  }
  snapshot();
  return reason;
}

void Execution::begin_set_up() {
  static Uneventful& strategy = *new Uneventful;
  // Set-up takes as long as it does natively, and never counts as stuck.
  static const Instruments& instruments = *new Instruments{.stuck_factor = UINT32_MAX};
  begin_run(1, strategy, {}, instruments);
  run_.setting_up = true;
  running() = {.keeps_callers = true, .skipped = {0, SIZE_MAX}, .trap = running().trap};
}

void Execution::snapshot() {
  lasting_callers_ = run_.own[0].callers;
  run_.memory.snapshot();
  lasting_trusted_ = run_.trusted.size();
  lasting_time_ = run_.clock.now();
}

void Execution::restore() {
  run_.memory.restore();
  if (run_.carrier.is_real()) run_.own[0].callers = lasting_callers_;
  run_.trusted.resize(lasting_trusted_);
  start_time_ = lasting_time_;
}

void Execution::begin_run(int threads, Strategy& strategy, const Rules& rules,
                          const Instruments& instruments) {
  run_.rules = rules;
  run_.instruments = &instruments;
  run_.longest_program = instruments.longest_program;
  run_.observed = !instruments.observers.empty();
  run_.observed_alone = std::ranges::any_of(instruments.observers, &Observer::wants_set_up);
  run_.tells_done = std::ranges::any_of(instruments.observers, &Observer::wants_done);
  run_.adjusts = instruments.orders != nullptr || instruments.suppressions != nullptr;
  run_.modelling = run_.setting_up = run_.is_unwinding = false;
  run_.under_way = true;
  run_.accesses = run_.yields = 0;
  run_.accesses_at_streak = UINT64_MAX;
  run_.stop_text.clear();
  run_.clock.restart(start_time_, rules.timing);
  run_.choices.restart(strategy);
  run_.races.restart(rules.races, rules.load_buffering, instruments.is_known_race);
  run_.memory.begin(rules.sharing);
  for (int thread = 0; thread < threads; ++thread) {
    pthread_t unused{};
    if (thread != 0) run_.carrier.start(thread, nullptr, unused);
    run_.memory.add_thread(thread, run_.carrier.memory_of(thread));
    Run::Thread& own = run_.own[thread];
    own.steps = own.pauses = 0;
    own.trusted = 0;
    own.stores_unseen = own.is_reaching_out = false;
    own.stack_pointer = 0;
    own.ended = nullptr;
    own.wait_stack[0] = nullptr;
    // A real main thread is in the middle of its calls.
    if (!run_.carrier.is_real()) own.callers.clear();
  }
  run_.scheduler.restart(
      threads,
      {rules.fairness_delay, rules.test_claims, instruments.stuck_factor, instruments.heartbeat,
       instruments.should_wait, instruments.longest_program, instruments.observers});
}

StopReason Execution::run(int threads, const Body& body, Strategy& strategy, const Rules& rules,
                          const Instruments& instruments) {
  run_.carrier.rewind();
  // A real process has been restored as it was forked, and has since run up to its first thread.
  if (run_.carrier.is_real()) {
    start_time_ = run_.clock.now();
  } else {
    restore();
  }
  Heap& heap = run_.memory.heap();
  if (rules.reuse_memory) heap.reuse_at_once();
  if (rules.check_bounds) heap.leave_gaps();
  // A pointer from a later write may lead to a block that does not exist yet.
  if (rules.check_bounds || rules.future_read) heap.forbid_the_rest();
  body_ = &body;
  begin_run(threads, strategy, rules, instruments);
  run_.carrier.enter();
  run_.under_way = false;
  run_.model.abandon();
  strategy.end(run_.scheduler.last_turn());
  return run_.scheduler.stop_reason();
}

void* Execution::run_thread() {
  const int thread = run_.thread();
  Running& own = running();
  own.watched_calls = Running::kAlways | (run_.observed ? Running::kObserved : 0) |
                      (run_.rules.need_memory_model() ? Running::kModelled : 0);
  own.keeps_callers = run_.observed || always_keeps_callers_ || run_.adjusts;
  own.allocates_for_us = false;
  own.private_accesses = 0;
  own.skipped = run_.rules.sharing.stacks ? Range{} : run_.memory.of_thread(thread).stack;
  own.set_run(&run_);
  const auto call_body = [&]() -> void* {
    if (!run_.threads.initial().has(thread)) return run_.self().body();
    (*body_)(thread);
    return nullptr;
  };
  // On a real thread, an exception that nobody catches ends the program as it does natively.
  if (run_.carrier.is_real()) return call_body();
  try {
    return call_body();
  } catch (const Error& error) {
    running().set_run(nullptr);
    end_child(ChildExit::refused, error.what());
  } catch (...) {
    running().set_run(nullptr);
    run_.stop_text = describe_exception();
    run_.stop_stack = {};
  }
  run_.scheduler.stop(StopReason::crash);
}

void Execution::end_thread() {
  running().set_run(nullptr);
  Waits(run_).announce_end();
  // A process outlives a main thread that calls pthread_exit, and exits when it has no other.
  if (run_.carrier.is_real() && run_.thread() == 0) {
    Waits(run_).join_all_others(nullptr);
    running().set_run(&run_);
    std::exit(0);
  }
  run_.scheduler.end_thread();
}

void Execution::on_fatal_signal(int signal) {
  if (run_.under_way && !run_.setting_up) run_.fail(StopReason::crash, describe_signal(signal));
}

}  // namespace linpoint::detail
