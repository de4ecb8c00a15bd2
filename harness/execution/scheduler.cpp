#include "harness/execution/scheduler.hpp"

#include <algorithm>

#include "checker/base/random.hpp"
#include "harness/execution/running.hpp"

namespace linpoint::detail {
namespace {

constexpr std::uint32_t kLongestFairTurn = 200;
constexpr std::uint64_t kStalledStepsForAStepOfATurn = 256;
constexpr std::uint64_t kLongestTurnOfAProgram = 10'000;

}  // namespace

void Scheduler::restart(int threads, const SchedulerSettings& settings) {
  settings_ = settings;
  threads_.restart(threads);
  for (int thread = 0; thread < threads; ++thread) prepare(thread);
  turn_ = {};
  stall_ = {};
  stalled_steps_ = last_chosen_ran_ = signs_of_life_ = 0;
  memory_version_ = 1;
  idleness_.memory_version = 0;
  in_call_ = {};
  working_ = 0;
  awaiting_ = -1;
  solo_ = true;
  imposed_ = is_let_go_ = false;
  thread_ = 0;
  self_ = &states_[0];
  self_->started = true;
}

void Scheduler::prepare(int thread) {
  states_[thread] = {};
  pending_[thread] = nullptr;
  clock_.add_thread(thread);
}

void Scheduler::stop(StopReason reason) {
  stop_reason_ = is_let_go_ ? StopReason::abandoned : reason;
  running().set_run(nullptr);
  for (Observer* observer : settings_.observers) {
    const OwnCode own_code;
    observer->on_stop(reason);
  }
  carrier_.stop(thread_);
  __builtin_unreachable();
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
  if ((threads_.alive() & threads_.initial()).several()) {
    threads_.sleep(thread_, {.object = this});
    awaiting_ = thread_;
    switch_threads(nullptr, Why::stopped);
  }
  if (threads_.alive_count() > 1) return;
  solo_ = true;
  last_chosen_ran_ = last_turn();
  turn_ = {.ran = turn_.ran};
}

void Scheduler::add_thread(int thread) {
  threads_.add(thread);
  prepare(thread);
  set_works(states_[thread], true);
  solo_ = false;
  stall_ = {.fair = stall_.fair};
  show_life();
}

void Scheduler::end_thread() {
  threads_.end(thread_);
  set_works(*self_, false);
  memory_changed();
  if (!threads_.initial().has(thread_)) stall_ = {};
  const ThreadSet left = threads_.alive() & threads_.initial();
  if (left.empty()) stop(StopReason::finished);
  if (awaiting_ >= 0 && !left.several()) {
    threads_.wake_through(std::exchange(awaiting_, -1), this);
    solo_ = threads_.alive_count() <= 1;
  }
  switch_threads(nullptr, Why::stopped);
}

void Scheduler::begin_call(bool claims_progress) {
  step(nullptr, false);
  in_call_.add(thread_);
  set_works(*self_, true);
  self_->spin = {};
  self_->just_switched = true;
  self_->claims = claims_progress && settings_.test_claims;
}

void Scheduler::end_call() {
  in_call_.remove(thread_);
  set_works(*self_, false);
  self_->just_switched = self_->claims = false;
  if (stall_.fair || turn_.extended) turn_.allowed = turn_.ran;
  stall_ = {};
  turn_.extended = false;
}

void Scheduler::extend_turn() {
  turn_.extended = turn_.allowed != Turn::kUnlimited;
  turn_.allowed = Turn::kUnlimited;
}

void Scheduler::offer_switch() {
  switch_threads(nullptr, Why::stopped);
  self_->just_switched = true;
}

void Scheduler::yield(const Access& access) {
  self_->just_switched = false;
  stall_.steps += kStepsInAYield + 1;
  if (stall_.steps > kFairAfter) stalled(&access, true);
  take_step(nullptr, true);
}

bool Scheduler::sleep(const Wait& wait, const void* pc) {
  if (self_->claims && wait.breaks_claim && !wait.timed() && threads_.able().several())
    stop(StopReason::blocking);
  if (++stall_.steps > kFairAfter) {
    const Access access{nullptr, 0, Access::blocked, pc};
    stalled(&access, false);
  }
  threads_.sleep(thread_, wait);
  offer_switch();
  return !threads_.timed_out(thread_);
}

void Scheduler::expire_first_wait(bool at_any_cost) {
  const Wait* const first = threads_.first_to_expire(threads_.timed());
  if (first == nullptr) return;
  if (at_any_cost) {
    clock_.skip_to(first->deadline);
  } else if (clock_.may_expire(*first)) {
    clock_.advance(first->deadline);
  }
}

/// A program that has gone on for long gets longer turns, since switching is what takes the time.
std::uint64_t Scheduler::longest_fair_turn() const {
  if (settings_.longest_program == 0 || recurrence_.is_looking()) return kLongestFairTurn;
  return std::clamp<std::uint64_t>(stall_.steps / kStalledStepsForAStepOfATurn, kLongestFairTurn,
                                   kLongestTurnOfAProgram);
}

Turn Scheduler::next_turn(Why why) {
  if (why == Why::spinning) threads_.park(thread_);
  ThreadSet ready = threads_.ready();
  bool idle = ready.empty();
  if (idle) {
    expire_first_wait(threads_.able().empty());
    if (threads_.able().empty()) stop(StopReason::deadlock);
    ready = threads_.ready();
    idle = ready.empty();
  }
  const bool alone = threads_.alive_count() <= (awaiting_ < 0 ? 1 : 2);
  imposed_ |= !alone && !solo_ && (stall_.fair || idle);
  // Uneven turns keep two threads from chasing each other in step for ever.
  if (stall_.fair)
    return {threads_.able().next_after(thread_),
            1 + static_cast<std::uint32_t>(scramble(stall_.steps) % longest_fair_turn())};
  if (idle || solo_) return {threads_.able().next_after(thread_)};

  if (!is_let_go_) {
    const Turn turn = choices_.turn(
        {ready, why == Why::preempted ? thread_ : -1, last_chosen_ran_, alone, pending_.data()});
    turn_.chosen = turn.thread >= 0;
    if (turn_.chosen) return turn;
    if (turn.thread == Turn::kAbandon) stop(StopReason::abandoned);
    is_let_go_ = true;
    settings_.fairness_delay = {};
    settings_.test_claims = false;
  }
  return {ready.next_after(thread_)};
}

void Scheduler::switch_threads(const Access* next, Why why) {
  const Unhooked unhooked;
  pending_[thread_] = next;
  if (std::exchange(turn_.chosen, false)) {
    last_chosen_ran_ = turn_.ran;
  } else if (why == Why::preempted) {
    why = Why::stopped;  // The end of a turn that the scheduler gave is no preemption.
  }
  const Turn turn = next_turn(why);
  self_ = &states_[turn.thread];
  turn_.ran = std::exchange(self_->started, true) ? 1 : 0;
  turn_.allowed = turn.steps;
  if (turn.thread == thread_) return;
  for (Observer* observer : settings_.observers) observer->on_switch(turn.thread);
  const int from = std::exchange(thread_, turn.thread);
  threads_.alive().has(from) ? carrier_.switch_to(from, turn.thread)
                             : carrier_.leave(from, turn.thread);
}

}  // namespace linpoint::detail
