#include "harness/strategies/landmarks.hpp"

#include <algorithm>

namespace linpoint::detail {

PlacedSchedule without_calls(PlacedSchedule schedule, int thread, std::size_t first,
                             std::size_t count) {
  const auto begin = static_cast<std::uint32_t>(2 * first);
  const auto end = static_cast<std::uint32_t>(2 * (first + count));
  const auto is_cut = [&](const PlacedChoice& placed) {
    return placed.choice.thread == thread && placed.at.stage > begin && placed.at.stage < end;
  };
  std::erase_if(schedule, [&](const PlacedChoice& placed) {
    return is_cut(placed) && !placed.choice.is_turn() &&
           placed.choice.kind != ChoiceKind::random_seed;
  });
  for (PlacedChoice& placed : schedule) {
    if (is_cut(placed)) {
      placed.at = {begin, 0};
    } else if (placed.choice.thread == thread && placed.at.stage >= end) {
      placed.at.stage -= end - begin;
    }
  }
  return schedule;
}

void LandmarkStrategy::on_call(int thread, int /*record*/) {
  Progress& own = progress_[static_cast<std::size_t>(thread)];
  ++own.stage;
  own.steps_before_stage = own.steps;
}

void LandmarkStrategy::on_access(const ObservedAccess& seen) {
  progress_[static_cast<std::size_t>(seen.thread)].steps = seen.step;
}

Landmark LandmarkStrategy::landmark_of(int thread) const {
  const Progress& own = progress_[static_cast<std::size_t>(thread)];
  return {own.stage, own.steps - own.steps_before_stage};
}

Turn Placer::next(const SwitchPoint& point) {
  if (point.preempted >= 0) {
    placed_[latest_turn_].choice.value = point.ran;
    placed_[latest_turn_].at = landmark_of(point.preempted);
  }
  const Turn turn = strategy_.next(point);
  // It counts as a preemption only once its steps have run out.
  latest_turn_ = placed_.size();
  placed_.push_back({Choice::of({turn.thread}), {}});
  return turn;
}

std::uint64_t Placer::answer(const Question& question) {
  const std::uint64_t answer = strategy_.answer(question);
  if (answer != 0) {
    placed_.push_back({{question.kind, question.thread, question.step, question.part, answer},
                       landmark_of(question.thread)});
  }
  return answer;
}

PlacedReplay::PlacedReplay(PlacedSchedule schedule) : turns_(std::move(schedule)) {
  const auto is_answer = [](const PlacedChoice& placed) { return !placed.choice.is_turn(); };
  std::ranges::copy_if(turns_, std::back_inserter(answers_), is_answer);
  std::erase_if(turns_, is_answer);
}

Turn PlacedReplay::next(const SwitchPoint& point) {
  // A turn that ends at a landmark is taken a step at a time, and goes on until it is there.
  if (point.preempted >= 0) --next_;
  while (next_ < turns_.size()) {
    const auto& [turn, end] = turns_[next_++];
    if (!point.ready.has(turn.thread)) continue;
    if (!turn.is_preemption()) return {turn.thread};
    if (landmark_of(turn.thread) < end) return {turn.thread, 1};
  }
  return {point.ready.lowest()};
}

std::uint64_t PlacedReplay::answer(const Question& question) {
  const auto found = std::ranges::find_if(answers_, [&](const PlacedChoice& placed) {
    const Choice& choice = placed.choice;
    return choice.kind == question.kind &&
           (question.kind == ChoiceKind::random_seed ||
            (choice.thread == question.thread && choice.part == question.part &&
             placed.at == landmark_of(question.thread)));
  });
  return found != answers_.end() ? found->choice.value : 0;
}

}  // namespace linpoint::detail
