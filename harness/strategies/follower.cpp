#include "harness/strategies/follower.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "harness/strategies/strategy.hpp"

namespace linpoint::detail {
namespace {

constexpr std::size_t kMostOutlinedSteps = 50'000;  // A byte each in a saved failure.

/// Outlines are saved, so these characters must keep their meaning. 0 for what is not outlined.
char symbol_of(const ObservedAccess& seen) {
  constexpr int kSizes = 5;
  const Access& access = seen.access;
  if (access.kind == Access::allocate || access.kind == Access::free) return 0;
  if (access.kind > Access::write) return static_cast<char>('0' + access.kind);
  const int size = std::min(std::countr_zero(access.size), kSizes - 1);
  return static_cast<char>('a' + 4 * size + (seen.block != 0 ? 2 : 0) + access.kind);
}

}  // namespace

void Outliner::on_access(const ObservedAccess& seen) {
  const char symbol = symbol_of(seen);
  if (symbol == 0 || ++steps_ > kMostOutlinedSteps) return;
  if (outline_.empty() || outline_.back().thread != seen.thread)
    outline_.push_back({seen.thread, {}});
  outline_.back().steps += symbol;
}

Follower::Follower(const Outline& outline, const Schedule& schedule)
    : threads_(kMostLogicalThreads), answers_(make_replay(schedule)) {
  for (const auto& [thread, steps] : outline)
    goals_.push_back({thread, (of(thread).steps += steps).size()});
}

Turn Follower::next(const SwitchPoint& point) {
  for (; goal_ < goals_.size(); ++goal_) {
    const auto [thread, matched] = goals_[goal_];
    if (of(thread).matched >= matched) continue;
    if (point.ready.has(thread)) return {thread, 1};
    // It may be waiting for a thread that has only its exit left, which is no step.
    int ending = -1;
    point.ready.for_each([&](int other) {
      if (of(other).matched == of(other).steps.size()) ending = other;
    });
    if (ending >= 0) return {ending, 1};
    of(thread).matched = matched;
  }
  return {point.preempted >= 0 && point.ready.has(point.preempted) ? point.preempted
                                                                   : point.ready.lowest()};
}

std::uint64_t Follower::answer(const Question& question) {
  const Thread& own = of(question.thread);
  Question old = question;
  old.step = own.old_step;
  return own.is_in_step || question.kind == ChoiceKind::random_seed ? answers_->answer(old) : 0;
}

void Follower::on_access(const ObservedAccess& seen) {
  const char symbol = symbol_of(seen);
  if (symbol == 0) return;
  Thread& own = of(seen.thread);
  const bool is_step = std::exchange(own.step, seen.step) != seen.step;
  own.is_in_step = own.matched < own.steps.size() && own.steps[own.matched] == symbol;
  if (!own.is_in_step) return;
  ++own.matched;
  if (is_step) ++own.old_step;
}

}  // namespace linpoint::detail
