#include "harness/execution/scheduler.hpp"

#include <algorithm>
#include <cstdlib>

#include "checker/base/random.hpp"

namespace linpoint::detail {
namespace {

constexpr std::uint32_t kStepsInAYield = 10;
constexpr std::uint32_t kSetUpAllowance = 30;  // Constructors may do far more than calls.

}  // namespace

StopReason Scheduler::run(int threads, const SchedulerSettings& settings) {
  settings_ = settings;
  threads_.restart(threads);
  for (int thread = 0; thread < threads; ++thread) prepare(thread);
  turn_ = {};
  stall_ = {};
  stalled_steps_ = last_chosen_ran_ = 0;
  memory_version_ = 1;
  in_call_ = awaiting_ = 0;
  solo_ = true;
  imposed_ = false;
  self_ = states_.data();
  self_->started = true;
  fibers_.switch_to(0);
  return stop_reason_;
}

void Scheduler::prepare(int thread) {
  states_[static_cast<std::size_t>(thread)] = {};
  pending_[static_cast<std::size_t>(thread)] = nullptr;
  fibers_.restart(thread);
}

void Scheduler::stop(StopReason reason) {
  stop_reason_ = reason;
  fibers_.switch_to(Fibers::kHost);
  std::abort();
}

void Scheduler::start_the_rest() {
  threads_.start_the_rest();
  solo_ = false;
}

void Scheduler::switch_at_start() {
  self_->started = false;  // Like the others, it has no step to finish.
  switch_threads(nullptr, Why::stopped);
}

void Scheduler::await_the_rest() {
  if ((threads_.alive() & threads_.initial()) != only(thread())) {
    threads_.sleep(thread(), {.object = this});
    awaiting_ = only(thread());
    switch_threads(nullptr, Why::stopped);
  }
  if (threads_.alive() != only(thread())) return;
  solo_ = true;
  last_chosen_ran_ = last_turn();
  turn_ = {.ran = turn_.ran};
}

int Scheduler::add_thread() {
  const int thread = threads_.add();
  prepare(thread);
  solo_ = false;
  stall_.steps = 0;
  return thread;
}

void Scheduler::end_thread() {
  threads_.end(thread());
  memory_changed();
  if ((threads_.initial() & only(thread())) == 0) stall_ = {};
  const ThreadSet left = threads_.alive() & threads_.initial();
  if (left == 0) stop(StopReason::finished);
  if (awaiting_ == left) {
    threads_.wake(std::exchange(awaiting_, 0));
    solo_ = threads_.alive() == left;
  }
  switch_threads(nullptr, Why::stopped);
  std::abort();
}

void Scheduler::begin_call(bool claims_progress) {
  step(nullptr, false);
  in_call_ |= only(thread());
  self_->spin = {};
  self_->just_switched = true;
  self_->claims = claims_progress && settings_.test_claims;
}

void Scheduler::end_call() {
  in_call_ &= ~only(thread());
  self_->just_switched = self_->claims = false;
  if (stall_.fair || turn_.extended) turn_.allowed = turn_.ran;
  stall_ = {};
  turn_.extended = false;
}

void Scheduler::extend_turn() {
  turn_.extended = turn_.allowed != Turn::kUnlimited;
  turn_.allowed = Turn::kUnlimited;
}

bool Scheduler::all_wait_rightly() {
  constexpr std::uint32_t kStepsBetweenLooks = 256;
  return settings_.should_wait != nullptr && stalled_steps_++ % kStepsBetweenLooks == 0 &&
         (threads_.alive() & threads_.initial() & ~awaiting_) == in_call_ &&
         (*settings_.should_wait)();
}

/// Decides what a long stall means. A call that claims to finish alone is left to try, while the
/// others stay paused. Otherwise the scheduler turns fair, and if even that does not help, it is a
/// livelock.
void Scheduler::stalled() {
  if (settings_.heartbeat != nullptr)
    settings_.heartbeat->store(settings_.heartbeat->load() + 1, std::memory_order_relaxed);
  if (all_wait_rightly()) stop(StopReason::deadlock);
  if (std::uint32_t& left = settings_.endurance.stalled_steps; left != 0) {
    --left;
    stall_.steps = kFairAfter;
    return;
  }
  const bool on_trial = self_->claims && turn_.allowed == Turn::kUnlimited;
  const bool others_paused = (in_call_ & ~only(thread())) != 0;
  if (on_trial && others_paused &&
      std::min(turn_.ran, stall_.steps) > kBlockedAfter * settings_.patience)
    stop(StopReason::blocking);
  const std::uint32_t allowance = in_call_ != 0 ? 1 : kSetUpAllowance;
  if (stall_.steps / allowance > kLivelockAfter * settings_.patience) stop(StopReason::livelock);
  // The threads that run may be waiting for a sleeper's deadline.
  if (stall_.steps % kFairAfter < kStepsInAYield + 2)
    threads_.time_out(stall_.steps > kWatchdogAfter * settings_.patience);
  if (stall_.fair || on_trial) return;
  stall_.fair = true;
  turn_.allowed = turn_.ran;
}

void Scheduler::offer_switch() {
  switch_threads(nullptr, Why::stopped);
  self_->just_switched = true;
}

void Scheduler::yield() {
  self_->just_switched = false;
  stall_.steps += kStepsInAYield;
  step(nullptr, true);
}

bool Scheduler::sleep(const Wait& wait) {
  const bool others_paused = (threads_.able() & ~only(thread())) != 0;
  if (self_->claims && wait.breaks_claim && !wait.timed() && others_paused)
    stop(StopReason::blocking);
  if (++stall_.steps > kFairAfter) stalled();
  threads_.sleep(thread(), wait);
  offer_switch();
  return !threads_.timed_out(thread());
}

Turn Scheduler::next_turn(Why why) {
  if (why == Why::spinning) threads_.park(thread());
  if (threads_.ready() == 0) threads_.time_out(threads_.able() == 0);
  const ThreadSet able = threads_.able();
  if (able == 0) stop(StopReason::deadlock);
  const ThreadSet busy = threads_.alive() & ~awaiting_;
  const bool alone = (busy & (busy - 1)) == 0;
  imposed_ |= !alone && !solo_ && (stall_.fair || threads_.ready() == 0);
  // Uneven turns keep two threads from chasing each other in step for ever.
  if (stall_.fair)
    return {next_after(able, thread()),
            1 + static_cast<std::uint32_t>(scramble(stall_.steps) % 200)};
  if (threads_.ready() == 0 || solo_) return {next_after(able, thread())};

  turn_.chosen = true;
  return choices_.turn({threads_.ready(), why == Why::preempted ? thread() : -1, last_chosen_ran_,
                        alone, pending_.data()});
}

void Scheduler::switch_threads(const Access* next, Why why) {
  pending_[static_cast<std::size_t>(thread())] = next;
  if (std::exchange(turn_.chosen, false)) {
    last_chosen_ran_ = turn_.ran;
  } else if (why == Why::preempted) {
    why = Why::stopped;  // The end of a turn that the scheduler gave is no preemption.
  }
  const Turn turn = next_turn(why);
  self_ = &states_[static_cast<std::size_t>(turn.thread)];
  turn_.ran = std::exchange(self_->started, true) ? 1 : 0;
  turn_.allowed = turn.steps;
  if (turn.thread != thread()) fibers_.switch_to(turn.thread);
}

}  // namespace linpoint::detail
