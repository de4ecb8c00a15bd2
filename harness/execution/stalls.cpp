// The part of `Scheduler` that deals with a stall: a long stretch of steps in which no call
// returns.
//
// If the running call is claimed to be lock-free, it runs on while the other threads stay paused,
// and fails as blocking if it does not finish. Otherwise the scheduler turns fair. If the stall
// still goes on, a structure is in a livelock. A program may just have much work to do, so it is in
// a livelock only if `Recurrence` finds that its threads go round in circles.
#include <algorithm>

#include "checker/base/host.hpp"
#include "harness/execution/running.hpp"
#include "harness/execution/scheduler.hpp"

namespace linpoint::detail {
namespace {

// In steps of a stall.
constexpr std::uint64_t kBlockedAfter = 3000;
constexpr std::uint64_t kWatchdogAfter = 20'000;
constexpr std::uint64_t kLivelockAfter = 30'000;
constexpr std::uint32_t kSetUpAllowance = 30;  // Constructors may do far more than calls.
/// A spin that has gone round this often is taken to wait for the next deadline. Libraries give up
/// their bounded spins after at most about half as many.
constexpr std::uint32_t kLapsOfAnEndlessSpin = 20'000;
constexpr std::uint32_t kStepsOfALookForEachThread = 600;  // Several fair turns.
constexpr std::uint64_t kStepsForAStepOfALook = 1024;      // So that a long circle fits in the end.
constexpr std::uint32_t kSignsBetweenClockReadings = 4096;

}  // namespace

void Scheduler::show_life() {
  if (settings_.heartbeat != nullptr)
    settings_.heartbeat->store(settings_.heartbeat->load() + 1, std::memory_order_relaxed);
  if (settings_.longest_program == 0 || ++signs_of_life_ % kSignsBetweenClockReadings != 0) return;
  const Unhooked unhooked;
  if (signs_of_life_ == kSignsBetweenClockReadings) long_since_ = now();
  if (now() - long_since_ > settings_.longest_program) stop(StopReason::limit);
}

bool Scheduler::all_wait_rightly() {
  constexpr std::uint32_t kStepsBetweenLooks = 256;
  if (settings_.should_wait == nullptr || stalled_steps_++ % kStepsBetweenLooks != 0) return false;
  const ThreadSet left = threads_.alive() & threads_.initial();
  return (awaiting_ < 0 ? left : left.without(awaiting_)) == in_call_ && (*settings_.should_wait)();
}

void Scheduler::stalled(const Access* next, bool spinning) {
  show_life();
  if (all_wait_rightly()) stop(StopReason::deadlock);
  if (std::uint32_t& left = settings_.fairness_delay.stalled_steps; left != 0) {
    --left;
    stall_.steps = kFairAfter;
    return;
  }
  const bool on_trial = self_->claims && turn_.allowed == Turn::kUnlimited;
  if (settings_.longest_program == 0) {
    watch_call(on_trial);
  } else {
    watch_program(next, spinning);
  }
  if (stall_.fair || on_trial) return;
  stall_.fair = true;
  turn_.allowed = turn_.ran;
}

void Scheduler::watch_call(bool on_trial) {
  if (on_trial && in_call_.without(thread_).any() &&
      std::min<std::uint64_t>(turn_.ran, stall_.steps) > kBlockedAfter * settings_.stuck_factor)
    stop(StopReason::blocking);
  const std::uint32_t allowance = in_call_.any() ? 1 : kSetUpAllowance;
  if (stall_.steps / allowance > kLivelockAfter * settings_.stuck_factor)
    stop(StopReason::livelock);
  // The threads that run may be waiting for a sleeper's deadline.
  if (stall_.steps % kFairAfter < kStepsInAYield + 2)
    expire_first_wait(stall_.steps > kWatchdogAfter * settings_.stuck_factor);
}

void Scheduler::watch_program(const Access* next, bool spinning) {
  if (stall_.steps % kFairAfter < kStepsInAYield + 2) threads_.time_out(clock_.now());
  if (spinning) {
    if (idleness_.memory_version != memory_version_) idleness_ = {memory_version_, 0, {}};
    idleness_.spinners.add(thread_);
    const bool endless = ++idleness_.laps >= kLapsOfAnEndlessSpin;
    const bool all_spin = (threads_.able() - idleness_.spinners).empty();
    if (all_spin) expire_first_wait(endless);
    if (endless) idleness_.laps = 0;
    if (stall_.fair && (!all_spin || turn_.ran > kFairAfter)) turn_.allowed = turn_.ran;
  }

  if (stall_.next_look == 0) {
    stall_.next_look = kLivelockAfter;
    recurrence_.cancel();
  }
  if (stall_.steps >= stall_.next_look && !recurrence_.is_looking()) {
    stall_.next_look = 2 * stall_.steps;
    if (stall_.fair) turn_.allowed = turn_.ran;
    const auto able = static_cast<std::uint64_t>(threads_.able().size());
    recurrence_.begin(static_cast<std::uint32_t>(
        std::max(kStepsOfALookForEachThread * (able + 1), stall_.steps / kStepsForAStepOfALook)));
  }
  if (!recurrence_.is_looking() || next == nullptr) return;
  const Unhooked unhooked;
  if (recurrence_.note(thread_, *next, carrier_.memory_of(thread_).stack) !=
          Recurrence::Finding::circles ||
      (threads_.able() - recurrence_.circling()).any())
    return;
  if (const Wait* first = threads_.first_to_expire(threads_.timed() - recurrence_.circling())) {
    clock_.skip_to(first->deadline);
    stall_.next_look = stall_.steps + kLivelockAfter;
  } else if (stall_.steps > kLivelockAfter * settings_.stuck_factor) {
    stop(StopReason::livelock);
  }
}

}  // namespace linpoint::detail
