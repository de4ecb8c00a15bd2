#include "harness/scenario/waiting.hpp"

namespace linpoint::detail {
namespace {

/// The most values that a call puts in, or minus the most that it takes out.
std::int64_t most_moved(const Method& method, const Step& step) {
  if (method.role == Role::add) return std::ssize(step.args);
  if (method.role != Role::take) return 0;
  return !method.batch ? -1 : step.args.empty() ? -kMostLongCalls : -step.args[0];
}

}  // namespace

void never_wait_alone(const Definition& subject, Scenario& scenario) {
  if (!subject.any_method(&Traits::waits)) return;
  const std::int64_t capacity = subject.capacity().value_or(kNever);
  // Bounds on the values held: a call that may give up for no reason moves only one of them.
  std::int64_t least = 0;
  std::int64_t most = 0;
  const auto might_wait = [&](const Step& step) {
    const Method& method = subject.methods[step.method];
    const std::int64_t moved = most_moved(method, step);
    if (method.waits && (moved > 0 ? most >= capacity : least == 0)) return true;
    const auto after = [&](std::int64_t held) {
      return std::clamp<std::int64_t>(held + moved, 0, capacity);
    };
    const bool may_refuse = method.has_result && (subject.excuses_full() || method.batch);
    if (moved < 0 || method.waits || !may_refuse) least = after(least);
    if (moved > 0 || method.waits || !subject.excuses_empty()) most = after(most);
    return false;
  };
  const auto filter = [&](Steps& steps) {
    Steps kept;
    for (Step& step : steps) {
      if (!might_wait(step)) kept.push_back(std::move(step));
    }
    steps = std::move(kept);
  };
  filter(scenario.prefill);
  if (scenario.threads.size() == 1) filter(scenario.threads[0]);
}

void balance(const Definition& subject, Scenario& scenario) {
  const std::int64_t capacity = subject.capacity().value_or(kNever);
  const auto moved = [&](const Step& step) {
    return std::max<std::int64_t>(most_moved(subject.methods[step.method], step), -kUsualBatch);
  };
  std::int64_t left = 0;
  for_each_step(scenario, [&](const Step& step) { left += moved(step); });
  for (bool shortened = true; std::exchange(shortened, false);) {
    for (Steps& steps : scenario.threads) {
      if (steps.size() < 2) continue;
      const std::int64_t last = moved(steps.back());
      if (!(left < 0 && last < 0) && !(left > capacity && last > 0)) continue;
      left -= last;
      steps.pop_back();
      shortened = true;
    }
  }
}

}  // namespace linpoint::detail
