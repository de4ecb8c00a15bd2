#include "harness/execution/execution.hpp"

#include <fmt/core.h>

#include <linpoint/error.hpp>

#include "harness/process/child.hpp"

namespace linpoint::detail {
namespace {

/// Runs each thread to its end, and gives the usual answer to everything.
class Uneventful final : public Strategy {
 public:
  bool begin() override { return true; }
  Turn next(const SwitchPoint& point) override { return {first_of(point.ready)}; }
  std::uint64_t answer(const Question& /*question*/) override { return 0; }
};

}  // namespace

std::uint8_t linpoint_watched_calls = 0;
bool linpoint_called_prebuilt = false;

void refuse(std::string_view what) {
  end_child(ChildExit::refused,
            fmt::format("it {}, which explore does not model; use stress", what));
}

Execution::Execution(bool own_storage, std::vector<Range> globals, Range unshared)
    : fibers_(
          own_storage, [] { current->thread_main(); },
          [](int signal) { current->crash(describe_signal(signal)); }),
      memory_(fibers_, std::move(globals), unshared) {}

StopReason Execution::initialize(const std::function<void()>& work) {
  Uneventful strategy;
  const StopReason reason = run(1, [&](int) { work(); }, strategy, {}, {.patience = 1000});
  if (threads_.alive() != 0 && reason == StopReason::finished)
    refuse("leaves a thread running from a static initializer");
  memory_.snapshot();
  lasting_trusted_ = trusted_.size();
  return reason;
}

StopReason Execution::run(int threads, const Body& body, Strategy& strategy, const Rules& rules,
                          const Instruments& instruments) {
  body_ = &body;
  rules_ = rules;
  instruments_ = &instruments;
  accesses_ = yields_ = private_accesses_ = 0;
  accesses_at_streak_ = UINT64_MAX;
  memory_.restore(rules.reuse_memory, rules.sharing);
  if (rules.check_bounds) memory_.heap().leave_gaps();
  // A pointer from a later write may lead to a block that does not exist yet.
  if (rules.check_bounds || rules.future_read) memory_.heap().forbid_the_rest();
  choices_.restart(strategy);
  races_.restart(rules.races, rules.load_buffering);
  trusted_.resize(lasting_trusted_);
  for (int thread = 0; thread < threads; ++thread) prepare(thread);

  current = this;
  linpoint_called_prebuilt = false;
  observed_ = !instruments.observers.empty();
  keeps_callers_ = observed_ || instruments.orders != nullptr;
  skipped_bytes_ = rules.sharing.stacks ? 0 : Fibers::kStackBytes;
  const StopReason reason =
      scheduler_.run(threads, {rules.endurance, rules.test_claims, instruments.patience,
                               instruments.heartbeat, instruments.should_wait});
  current = nullptr;
  observed_ = keeps_callers_ = modelling_ = false;
  linpoint_watched_calls = 0;
  model_.abandon();
  skipped_bytes_ = 0;
  strategy.end(scheduler_.last_turn());
  return reason;
}

void Execution::prepare(int thread) {
  Thread& own = own_[static_cast<std::size_t>(thread)];
  own.steps = own.pauses = 0;
  own.trusted = 0;
  own.callers.clear();
}

void Execution::thread_main() {
  bool threw = false;
  try {
    ((threads_.initial() & only(thread())) != 0 ? *body_ : self().body)(thread());
  } catch (const Error& error) {
    end_child(ChildExit::refused, error.what());
  } catch (...) {
    crash_text_ = describe_exception();
    threw = true;
  }
  if (threw) scheduler_.stop(StopReason::crash);
  finish_access();
  note_effect(&self(), 1, Access::write);  // Its end, which `join` looks for.
  threads_.wake(threads_.waiting_on(&self()));
  scheduler_.end_thread();
}

void Execution::crash(std::string_view text) {
  crash_text_ = text;
  scheduler_.stop(StopReason::crash);
}

void Execution::stop_at_freed_memory(const Access& access) {
  if (memory_.heap().block_at(access.at()) == 0) scheduler_.stop(StopReason::out_of_bounds);
  for (Observer* observer : instruments_->observers) observer->on_cancelled();
  scheduler_.stop(StopReason::use_after_free);
}

// ---- A thread's body ----

void Execution::update_modelling() {
  const bool wanted = rules_.need_memory_model() && !scheduler_.solo();
  if (wanted && !modelling_) model_.restart(threads_.count(), rules_.future_read);
  modelling_ = wanted;
  linpoint_watched_calls = observed_ && !scheduler_.solo() ? 3 : modelling_ ? 1 : 0;
}

void Execution::start_the_rest() {
  finish_access();
  if (modelling_)
    for_each_thread(threads_.initial(), [&](int other) { model_.synchronize(0, other); });
  if (!rules_.as_version_1) scheduler_.forget_stall();
  scheduler_.start_the_rest();
  update_modelling();
  for (Observer* observer : instruments_->observers) observer->on_start();
  scheduler_.switch_at_start();
}

void Execution::await_the_rest() {
  finish_access();
  // Which thread ends last matters only if others go on running.
  if ((threads_.alive() & ~threads_.initial()) != 0) note_effect(nullptr, 0, Access::assembly);
  scheduler_.await_the_rest();
  update_modelling();
  if (modelling_)
    for_each_thread(threads_.initial(), [&](int other) { model_.synchronize(other, thread()); });
}

void Execution::begin_call(int record, bool claims_progress, std::int64_t* invoke) {
  finish_access();
  scheduler_.begin_call(claims_progress);
  self().unshared_steps = self().steps;
  if (modelling_) model_.begin_call(thread(), invoke);
  if (observed_) tell_call(record);
}

bool Execution::end_call(std::int64_t response) {
  finish_access();
  if (modelling_) model_.end_call(thread(), response);
  if (observed_) tell_call(Observer::kNoCall);
  scheduler_.end_call();
  return self().steps != self().unshared_steps;
}

void Execution::take_over(const Handover& from, int record) {
  if (!modelling_ || model_.happens_before(from.thread, from.time, thread())) return;
  races_.add({Race::hand_over,
              {from.thread, static_cast<std::uint32_t>(from.record), nullptr},
              {thread(), static_cast<std::uint32_t>(record), nullptr}},
             true);
}

// ---- Observers and questions ----

void Execution::tell_call(int record) {
  for (Observer* observer : instruments_->observers) observer->on_call(thread(), record);
}

void Execution::note_effect(const volatile void* address, std::size_t size, Access::Kind kind) {
  if (!observed_) return;
  for (Observer* observer : instruments_->observers)
    observer->on_effect({address, size, kind, nullptr});
}

void Execution::tell_done() {
  for (Observer* observer : instruments_->observers) observer->on_done();
}

void Execution::tell(const Access& access, int other_thread) {
  for (Observer* observer : instruments_->observers) {
    observer->on_access({access, thread(), self().steps, accesses_,
                         memory_.heap().block_at(access.at()), other_thread, scheduler_.solo(),
                         self().callers});
  }
}

std::uint64_t Execution::ask(ChoiceKind kind, std::uint64_t options, const Access& access,
                             std::uint32_t part) {
  return scheduler_.solo() ? 0
                           : choices_.ask({kind, thread(), self().steps, part, options, &access});
}

std::uint64_t Execution::ask_for_seed() {
  return choices_.ask({ChoiceKind::random_seed, thread(), self().steps, 0, INT64_MAX, nullptr});
}

}  // namespace linpoint::detail
