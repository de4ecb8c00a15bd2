#include "harness/explore/runner.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/explore/future_reads.hpp"
#include "harness/hooks/sync.hpp"
#include "harness/process/output.hpp"
#include "harness/record/playing.hpp"
#include "harness/strategies/strategy.hpp"

namespace linpoint::detail {
namespace {

constexpr std::uint32_t kFinalStuckFactor = 300;
constexpr std::uint64_t kEffortOfARun = 30;
constexpr std::uint64_t kEffortOfAFork = 2000;
constexpr std::uint64_t kEffortOfAYield = 2;  // It is no access, but it switches threads.
constexpr std::uint64_t kEffortOfAStamp = 4;  // Mostly for checking the history.

}  // namespace

std::string near(std::span<const void* const> stack) {
  const auto line = debuginfo::own_line(stack);
  return line ? " near " + short_place(*line) : "";
}

std::string tell_limit(const Run& run) {
  if (!run.stop_text.empty())
    return run.stop_text + near(run.stop_stack) + ", which linpoint cannot follow";
  return fmt::format(
      "did not end within {:g} s of one schedule, though it was not going round in circles. Give "
      "it more --time, or less work",
      run.longest_program);
}

bool Counterexample::needs_memory_model() const {
  return (result.racy && !result.illegal && result.stop == StopReason::finished) ||
         trial.rules.future_read || std::ranges::any_of(trial.schedule, &Choice::is_weak);
}

Runner::Runner(const Definition& subject, const Definition& twin, Journal& journal,
               Execution& execution)
    : subject_(subject),
      twin_(twin),
      model_(subject.model()),
      journal_(journal),
      execution_(execution),
      calls_(execution.state()),
      verdicts_(subject, *model_, journal),
      handovers_(subject, journal, calls_) {
  for (const Method& method : subject.methods)
    methods_.push_back({subject.progress(method) != Progress::blocking});
  if (subject.any_method(&Traits::waits))
    should_wait_ = [this] { return standstill_in(subject_, journal_) == Standstill::right; };
}

std::vector<std::string> Runner::unseen_methods() const {
  std::vector<std::string> names;
  for (std::size_t i = 0; i < methods_.size() && !subject_.is_program; ++i) {
    const Method& method = subject_.methods[i];
    if (methods_[i].returned && !methods_[i].touched_shared && method.role != Role::drain &&
        method.role != Role::unchecked)
      names.push_back(method.name);
  }
  return names;
}

std::uint64_t Runner::effort_of_a_run() const { return forks() ? kEffortOfAFork : kEffortOfARun; }

bool Runner::is_illegal_so_far() {
  Tally& tally = journal_.tally();
  const std::array<std::uint64_t, 3> before{tally.rounds, tally.operations, tally.overlapping};
  const bool illegal = verdicts_.is_illegal();
  tally.rounds.store(before[0], std::memory_order_relaxed);
  tally.operations.store(before[1], std::memory_order_relaxed);
  tally.overlapping.store(before[2], std::memory_order_relaxed);
  return illegal;
}

void Runner::load(const Scenario& scenario) {
  if (scenario == scenario_) return;
  scenario_ = scenario;
  journal_.lay_out(scenario);
  verdicts_.clear();
}

RunResult Runner::search(Trial& trial, Strategy& strategy, const std::function<bool()>& more,
                         Instruments instruments) {
  load(trial.scenario);
  trial.rules.future_read.reset();
  while (more() && strategy.begin()) {
    RunResult result = run_next(trial, strategy, instruments);
    if (!result.failed() && !has_reruns(trial.rules)) continue;
    trial.schedule = execution_.schedule();
    if (!result.failed()) result = try_future_reads(*this, trial);
    if (result.failed()) return result;
  }
  return {};
}

RunResult Runner::run_next(const Trial& trial, Strategy& strategy, Instruments& instruments) {
  const RunResult result = run(trial, strategy, instruments);
  while (racy_trials_.size() < state().races.seen().size())
    racy_trials_.push_back({trial.scenario, execution_.schedule(), trial.rules});
  if (!first_pass_ && !result.failed() &&
      state().scheduler.stop_reason() != StopReason::abandoned) {
    first_pass_ = trial;
    first_pass_->schedule = execution_.schedule();
    accesses_of_first_pass_ = state().accesses;
  }
  return result;
}

RunResult Runner::run_once(Trial& trial, Strategy& strategy, Instruments instruments) {
  load(trial.scenario);
  strategy.begin();
  const RunResult result = run(trial, strategy, instruments);
  trial.schedule = execution_.schedule();
  return result;
}

RunResult Runner::repeat(const Trial& trial, Instruments instruments) {
  load(trial.scenario);
  return run(trial, *make_replay(trial.schedule), instruments);
}

bool Runner::confirm(const Counterexample& found) {
  const StopReason stop = found.result.stop;
  const bool stuck = stop == StopReason::livelock || stop == StopReason::blocking;
  if (found.result.illegal || !stuck || stuck_factor_ == kFinalStuckFactor) return true;
  if (repeat(found.trial, {.stuck_factor = kFinalStuckFactor}).like(found.result)) return true;
  stuck_factor_ = std::min(stuck_factor_ * 10, kFinalStuckFactor);
  return false;
}

RunResult Runner::run(const Trial& trial, Strategy& strategy, Instruments& instruments) {
  instruments.stuck_factor = std::max(instruments.stuck_factor, stuck_factor_);
  instruments.heartbeat = &journal_.tally().heartbeat;
  instruments.started_threads = &journal_.tally().started_threads;
  const bool weakens = lists_sites_ || !weakened_.wanted().empty();
  instruments.orders = orders_ != nullptr ? orders_ : weakens ? &weakened_ : nullptr;
  instruments.should_wait = should_wait_ ? &should_wait_ : nullptr;
  instruments.longest_program = subject_.is_program ? longest_program_ : 0;
  if (filter_ != nullptr) filter_->equip(instruments);
  journal_.rewind();
  handovers_.clear();
  if (!forks()) {
    if (runtime().process.has_printed) forget_output();
    runtime().restore();
  }
  stamp_ = 0;
  insists_ = trial.rules.insists;
  const StopReason stop = settle(execution_.run(static_cast<int>(trial.scenario.threads.size()),
                                                play_, strategy, trial.rules, instruments));
  effort_ += effort_of_a_run() + state().accesses + kEffortOfAYield * state().yields +
             kEffortOfAStamp * static_cast<std::uint64_t>(stamp_);
  if (stop == StopReason::abandoned) journal_.tally().count(0, 0);
  if (stop == StopReason::limit || stop == StopReason::abandoned) return {};
  // A read may only return a later write's value if that write then happens.
  if (trial.rules.future_read && !state().races.fulfilment()) return {};
  if (trial.rules.future_read) forget_real_time();
  const bool stuck = stop == StopReason::deadlock || stop == StopReason::livelock;
  const bool standstill = stuck && standstill_in(subject_, journal_) != Standstill::none;
  const bool asleep = standstill && stop == StopReason::deadlock;
  if (asleep) mark_waiting(journal_);
  const bool illegal = verdicts_.is_illegal();
  // Calls that still spin may only be slow. So the run fails as a livelock, which is then
  // confirmed, and the marks serve only to explain it.
  if (standstill) mark_waiting(journal_);
  const RunResult result{asleep ? StopReason::finished : stop, illegal,
                         state().races.failure().has_value()};
  return filter_ != nullptr && result.failed() ? filter_->without_known(*this, result) : result;
}

/// Finishes the journal of a run that has just stopped, and says what the stop means.
StopReason Runner::settle(StopReason stop) {
  Run& run = execution_.state();
  if (stop != StopReason::finished || subject_.is_program) {
    for (Record& record : journal_.records()) {
      if (!record.is_open()) continue;
      record.invoke = calls_.invoke_of(record.thread, record.invoke);
      if (stop == StopReason::finished) record.response = stamp_++;  // It has called exit.
    }
  }
  const bool stuck = stop == StopReason::deadlock || stop == StopReason::livelock;
  if (stuck && runtime().process.unseen_waker != nullptr) {
    run.stop_text = fmt::format("{}, and then waits", runtime().process.unseen_waker);
    run.stop_stack = runtime().stack_of_unseen_waker;
    stop = StopReason::limit;
  }
  if (stop == StopReason::limit) {
    ++limits_met_;
    limit_ = tell_limit(run);
  }
  // A test program says itself whether a failed check counts. A subject has only its output.
  const bool printed = runtime().process.has_printed;
  if (stop == StopReason::exit_status || (stop == StopReason::finished && printed && !forks())) {
    if (const std::optional<std::string> check = failed_check_in(output_so_far())) {
      run.stop_text = *check;
      return StopReason::failed_check;
    }
  } else if (printed) {
    fflush_unlocked(stdout);
  }
  return stop;
}

/// The stamps of a run in which a read returned a later write say that calls ended before they
/// could have. So all calls that ran side by side get one stamp, which keeps only each thread's
/// order.
void Runner::forget_real_time() {
  const std::span<Record> parallel(journal_.parallel(0).data(), journal_.closing().data());
  std::int64_t latest = 0;
  for (const Record& record : parallel) latest = std::max({latest, record.invoke, record.response});
  for (Record& record : parallel) {
    if (record.invoke != Record::kUnset) record.invoke = latest;
    if (record.response != Record::kUnset) record.response = latest;
  }
}

void Runner::play(int thread) {
  if (subject_.is_program) return play_program();
  if (thread == 0) object_ = twin_.new_object();
  void* const handle = twin_.new_handle(object_);
  const auto make_call = [&](Record& record) { call(record, handle); };
  if (thread == 0) {
    play_calls(subject_, journal_.prefill(), make_call);
    calls_.start_the_rest();
  }
  play_calls(subject_, journal_.parallel(thread), make_call);
  const bool closes = thread == scenario_->closer;
  if (closes) {
    calls_.await_the_rest();
    play_closing(subject_, journal_, insists_, make_call);
  }
  twin_.delete_handle(handle);
  if (closes) twin_.destroy(object_);
  runtime().finish_thread(execution_.state());
  if (closes) runtime().finish_process(execution_.state());
}

void Runner::play_program() {
  Run& run = execution_.state();
  Record& record = journal_.parallel(0)[0];
  calls_.start_the_rest();
  if (forks()) {
    // The program is under way, and goes on when this returns.
    calls_.begin(0, false);
    record.invoke = stamp_++;
    return;
  }
  if (call_until_exit(run, [&] { call(record, nullptr); })) {
    calls_.await_the_rest();
    runtime().finish_thread(run);
  } else {
    runtime().finish_thread(run);
    const Unhooked unhooked;
    Waits(run).join_all_others(nullptr);
  }
  runtime().finish_process(run);
}

void Runner::call(Record& record, void* handle) {
  MethodState& method = methods_[record.method];
  const auto index = static_cast<int>(&record - journal_.prefill().data());
  calls_.begin(index, method.claims_progress);
  if (handovers_.any()) handovers_.before(record, index);
  record.invoke = stamp_++;
  perform(twin_, object_, handle, record, journal_.text(record.thread));
  record.response = stamp_++;
  record.invoke = calls_.invoke_of(record.thread, record.invoke);
  method.returned = true;
  method.touched_shared |= calls_.end(record.response);
  if (handovers_.any()) handovers_.after(record, index);
}

}  // namespace linpoint::detail
