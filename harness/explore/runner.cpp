#include "harness/explore/runner.hpp"

#include <algorithm>

#include "harness/explore/future_reads.hpp"
#include "harness/hooks/runtime.hpp"
#include "harness/hooks/twins.hpp"
#include "harness/record/playing.hpp"
#include "harness/strategies/strategy.hpp"

extern "C" [[gnu::weak]] void* __tsan_get_current_fiber();

namespace linpoint::detail {
namespace {

constexpr std::uint32_t kFinalPatience = 300;
constexpr std::uint64_t kEffortOfARun = 30;
constexpr std::uint64_t kEffortOfAYield = 2;  // It is no access, but it switches threads.
constexpr std::uint64_t kEffortOfAStamp = 4;  // Mostly for checking the history.

Range unshared_range(const Journal& journal) {
  if (__tsan_get_current_fiber != nullptr)
    throw Error("explore cannot run in a ThreadSanitizer build; use stress");
  const std::span<const char> bytes = journal.bytes();
  return Range::of(bytes.data(), bytes.data() + bytes.size());
}

}  // namespace

bool Counterexample::needs_memory_model() const {
  return (result.racy && !result.illegal && result.stop == StopReason::finished) ||
         trial.rules.future_read || std::ranges::any_of(trial.schedule, &Choice::is_weak);
}

Runner::Runner(const Definition& subject, const Model& model, Journal& journal)
    : subject_(subject),
      model_(model),
      journal_(journal),
      execution_(twins_need_thread_storage(), twin_globals(), unshared_range(journal)),
      verdicts_(subject, model, journal),
      handovers_(subject, journal, execution_) {
  if (execution_.initialize([&] { twin_ = load_twin(subject); }) != StopReason::finished) {
    throw Error("a static initializer failed in the instrumented build");
  }
  runtime().snapshot();
  if (twin_ == nullptr) {
    throw Error(
        "explore needs an instrumented build of it. Define the subject at namespace scope, in a "
        "source of a target given to linpoint_add_test or linpoint_instrument");
  }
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
    RunResult result = run(trial, strategy, instruments);
    if (!result.failed() && (execution_.races().reruns().empty() || !trial.rules.stale_reads))
      continue;
    trial.schedule = execution_.schedule();
    if (!result.failed()) result = try_future_reads(*this, trial);
    if (result.failed()) return result;
  }
  return {};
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
  if (found.result.illegal || !stuck || patience_ == kFinalPatience) return true;
  if (repeat(found.trial, {.patience = kFinalPatience}).like(found.result)) return true;
  patience_ = std::min(patience_ * 10, kFinalPatience);
  return false;
}

RunResult Runner::run(const Trial& trial, Strategy& strategy, Instruments& instruments) {
  instruments.patience = std::max(instruments.patience, patience_);
  instruments.heartbeat = &journal_.tally().heartbeat;
  instruments.started_threads = &journal_.tally().started_threads;
  const bool weakens = lists_sites_ || !weakened_.wanted().empty();
  instruments.orders = orders_ != nullptr ? orders_ : weakens ? &weakened_ : nullptr;
  instruments.should_wait = should_wait_ ? &should_wait_ : nullptr;
  journal_.rewind();
  handovers_.clear();
  runtime().restore();
  stamp_ = 0;
  insists_ = trial.rules.insists;
  const StopReason stop = execution_.run(static_cast<int>(trial.scenario.threads.size()), play_,
                                         strategy, trial.rules, instruments);
  effort_ += kEffortOfARun + execution_.accesses() + kEffortOfAYield * execution_.yields() +
             kEffortOfAStamp * static_cast<std::uint64_t>(stamp_);
  // A read may only return a later write's value if that write then happens.
  if (trial.rules.future_read && !execution_.races().fulfilment()) return {};
  if (trial.rules.future_read) forget_real_time();
  const bool stuck = stop == StopReason::deadlock || stop == StopReason::livelock;
  const bool standstill = stuck && standstill_in(subject_, journal_) != Standstill::none;
  const bool asleep = standstill && stop == StopReason::deadlock;
  if (asleep) mark_waiting(journal_);
  const bool illegal = verdicts_.is_illegal();
  // Calls that still spin may only be slow. So the run fails as a livelock, which is then
  // confirmed, and the marks serve only to explain it.
  if (standstill) mark_waiting(journal_);
  return {asleep ? StopReason::finished : stop, illegal, execution_.races().failure().has_value()};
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
  if (thread == 0) object_ = twin_->new_object();
  void* const handle = twin_->new_handle(object_);
  const auto make_call = [&](Record& record) { call(record, handle); };
  if (thread == 0) {
    play_lane(subject_, journal_.prefill(), make_call);
    execution_.start_the_rest();
  }
  play_lane(subject_, journal_.parallel(thread), make_call);
  const bool closes = thread == scenario_->closer;
  if (closes) {
    execution_.await_the_rest();
    play_closing(subject_, journal_, insists_, make_call);
  }
  twin_->delete_handle(handle);
  if (closes) twin_->destroy(object_);
  runtime().finish_thread();
  if (closes) runtime().finish_process();
}

void Runner::call(Record& record, void* handle) {
  MethodState& method = methods_[record.method];
  const auto index = static_cast<int>(&record - journal_.prefill().data());
  execution_.begin_call(index, method.claims_progress, &record.invoke);
  if (handovers_.any()) handovers_.before(record, index);
  record.invoke = stamp_++;
  perform(*twin_, object_, handle, record, journal_.text(record.thread));
  record.response = stamp_++;
  method.returned = true;
  method.touched_shared |= execution_.end_call(record.response);
  if (handovers_.any()) handovers_.after(record, index);
}

}  // namespace linpoint::detail
