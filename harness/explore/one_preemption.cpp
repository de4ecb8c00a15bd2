#include "harness/explore/one_preemption.hpp"

#include <algorithm>

#include "checker/base/host.hpp"
#include "harness/strategies/strategy.hpp"
#include "harness/trace/pauses.hpp"

namespace linpoint::detail {
namespace {

constexpr std::uint32_t kStepsWithoutFairness = 1 << 18;
constexpr std::size_t kMostLines = 60;
constexpr std::size_t kVisitsToALine = 6;  // Spread evenly, from the first to the last.

/// Lets each thread run until it waits or ends. Only one is paused, once, for as long as any other
/// can run.
class Pauser final : public Strategy, public Observer {
 public:
  /// `after` is the step after which to pause; with no thread, nobody is.
  Pauser(bool newest_first, Anomaly::Step after, const Schedule& answers)
      : newest_first_(newest_first), after_(after), answers_(make_replay(answers)) {}

  bool begin() override { return answers_->begin(); }
  std::uint64_t answer(const Question& question) override { return answers_->answer(question); }
  void on_access(const ObservedAccess& seen) override {
    if (seen.thread == after_.thread && seen.step >= after_.step) is_paused_ = true;
  }

  Turn next(const SwitchPoint& point) override {
    const ThreadSet ready =
        is_paused_ && point.ready.several() ? point.ready.without(after_.thread) : point.ready;
    int thread = ready.lowest();
    if (newest_first_) ready.for_each([&](int newer) { thread = newer; });
    if (point.preempted >= 0 && ready.has(point.preempted)) thread = point.preempted;
    if (thread != after_.thread) return {thread};
    if (!std::exchange(is_paused_, false)) return {thread, 1};
    after_.thread = -1;
    return {thread};
  }

 private:
  bool newest_first_;
  Anomaly::Step after_;
  std::unique_ptr<Strategy> answers_;
  bool is_paused_ = false;
};

/// The places of a run's preemptions, the latest first.
std::vector<CallStack> preempted_lines(Runner& runner, const Trial& trial) {
  Tracer tracer;
  runner.repeat(trial, {.observers = {&tracer}});
  const std::vector<Pause> pauses = pauses_in(tracer.events(), runner.state());
  std::vector<CallStack> lines;
  for (auto pause = pauses.rbegin(); pause != pauses.rend() && lines.size() < kMostLines; ++pause) {
    const CallStack& stack = tracer.events()[pause->last].stack;
    if (std::ranges::count(lines, stack) == 0) lines.push_back(stack);
  }
  return lines;
}

/// Each line's first visit comes before any line's second.
std::vector<Anomaly::Step> visits_to(const std::vector<CallStack>& lines,
                                     const std::vector<Event>& events) {
  std::map<CallStack, std::vector<Anomaly::Step>> visits;
  for (const CallStack& line : lines) visits[line];
  for (const Event& event : events) {
    if (const auto found = visits.find(event.stack); found != visits.end())
      found->second.push_back({event.thread, event.step});
  }
  std::vector<Anomaly::Step> chosen;
  for (std::size_t turn = 0; turn < kVisitsToALine; ++turn) {
    for (const CallStack& line : lines) {
      const std::vector<Anomaly::Step>& all = visits[line];
      if (turn < all.size())
        chosen.push_back(
            all[all.size() <= kVisitsToALine ? turn
                                             : turn * (all.size() - 1) / (kVisitsToALine - 1)]);
    }
  }
  return chosen;
}

}  // namespace

void hold_back_fairness(Rules& rules) {
  rules.endurance.stalled_steps = std::max(rules.endurance.stalled_steps, kStepsWithoutFairness);
}

std::optional<Counterexample> with_one_preemption(Runner& runner, const Counterexample& found,
                                                  double deadline) {
  const std::vector<CallStack> lines = preempted_lines(runner, found.trial);
  Counterexample next = found;
  hold_back_fairness(next.trial.rules);
  const auto fails = [&](bool newest_first, Anomaly::Step after, Observer* other) {
    Pauser pauser(newest_first, after, found.trial.schedule);
    Instruments instruments{.observers = {&pauser}};
    if (other != nullptr) instruments.observers.push_back(other);
    next.result = runner.run_once(next.trial, pauser, instruments);
    return next.result.like(found.result);
  };
  for (const bool newest_first : {false, true}) {
    Tracer calm;
    if (now() > deadline) break;
    if (fails(newest_first, {}, &calm)) return next;
    for (const Anomaly::Step& after : visits_to(lines, calm.events())) {
      if (now() > deadline) break;
      if (fails(newest_first, after, nullptr)) return next;
    }
  }
  return std::nullopt;
}

}  // namespace linpoint::detail
