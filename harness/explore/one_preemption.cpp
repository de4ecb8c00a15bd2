#include "harness/explore/one_preemption.hpp"

#include <algorithm>

#include "checker/base/host.hpp"
#include "harness/strategies/strategy.hpp"
#include "harness/trace/pauses.hpp"

namespace linpoint::detail {
namespace {

constexpr std::uint32_t kStepsWithoutFairness = 1 << 18;
constexpr std::size_t kMostLines = 60;
constexpr std::size_t kLinesWithTheirThread = 8;
constexpr std::size_t kVisitsToALine = 6;  // Spread evenly, from the first to the last.

/// An access, by its `ObservedAccess::number`.
struct Moment {
  int thread = -1;
  std::uint64_t number = 0;
};

/// Lets each thread run until it waits or ends. Only one is paused, once, for as long as any other
/// can run.
class Pauser final : public Strategy, public Observer {
 public:
  /// `after` is the step after which to pause; with no thread, nobody is.
  Pauser(bool newest_first, Moment after, const Schedule& answers)
      : newest_first_(newest_first), after_(after), answers_(make_replay(answers)) {}

  bool begin() override { return answers_->begin(); }
  std::uint64_t answer(const Question& question) override { return answers_->answer(question); }
  void on_access(const ObservedAccess& seen) override {
    if (seen.thread == after_.thread && seen.number >= after_.number) is_paused_ = true;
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
  Moment after_;
  std::unique_ptr<Strategy> answers_;
  bool is_paused_ = false;
};

/// Where a thread was preempted. With no thread, it stands for any that comes there.
using PauseSite = std::pair<CallStack, int>;

/// The latest come first. The very latest are tried on their own threads before any other.
std::vector<PauseSite> preempted_lines(Runner& runner, const Trial& trial) {
  Tracer tracer;
  runner.repeat(trial, {.observers = {&tracer}});
  const std::vector<Pause> pauses = pauses_in(tracer.events(), runner.state());
  std::vector<PauseSite> lines;
  for (auto pause = pauses.rbegin(); pause != pauses.rend() && lines.size() < kMostLines; ++pause) {
    const Event& event = tracer.events()[pause->last];
    for (const PauseSite& site :
         {PauseSite(event.stack, lines.size() < kLinesWithTheirThread ? event.thread : -1),
          PauseSite(event.stack, -1)}) {
      if (std::ranges::count(lines, site) == 0) lines.push_back(site);
    }
  }
  return lines;
}

/// One visit to each line comes before a second to any.
std::vector<Moment> visits_to(const std::vector<PauseSite>& lines,
                              const std::vector<Event>& events) {
  std::map<PauseSite, std::vector<Moment>> visits;
  for (const PauseSite& line : lines) visits[line];
  for (const Event& event : events) {
    for (const int thread : {event.thread, -1}) {
      if (const auto found = visits.find({event.stack, thread}); found != visits.end())
        found->second.push_back({event.thread, event.number});
    }
  }
  std::vector<Moment> chosen;
  for (std::size_t turn = 0; turn < kVisitsToALine; ++turn) {
    for (const PauseSite& line : lines) {
      const std::vector<Moment>& all = visits[line];
      if (turn >= all.size()) continue;
      const std::size_t index =
          all.size() <= kVisitsToALine ? turn : turn * (all.size() - 1) / (kVisitsToALine - 1);
      // The first visit makes the shortest story. A thread's last is likeliest to be the one.
      chosen.push_back(all[line.second < 0 ? index : all.size() - 1 - index]);
    }
  }
  return chosen;
}

}  // namespace

void hold_back_fairness(Rules& rules) {
  rules.fairness_delay.stalled_steps =
      std::max(rules.fairness_delay.stalled_steps, kStepsWithoutFairness);
}

std::optional<Counterexample> with_one_preemption(Runner& runner, const Counterexample& found,
                                                  double deadline) {
  struct Variant {
    bool newest_first;
    Schedule answers;
    std::vector<Moment> visits = {};
  };
  std::vector<Variant> variants;
  if (!std::ranges::any_of(found.trial.schedule, &Choice::is_weak))
    variants = {{false, {}}, {true, {}}};
  if (!std::ranges::all_of(found.trial.schedule, &Choice::is_turn))
    variants.insert(variants.end(), {{false, found.trial.schedule}, {true, found.trial.schedule}});

  const std::vector<PauseSite> lines = preempted_lines(runner, found.trial);
  Counterexample next = found;
  hold_back_fairness(next.trial.rules);
  const auto fails = [&](const Variant& variant, Moment after, Observer* other) {
    Pauser pauser(variant.newest_first, after, variant.answers);
    Instruments instruments{.observers = {&pauser}};
    if (other != nullptr) instruments.observers.push_back(other);
    next.result = runner.run_once(next.trial, pauser, instruments);
    return next.result.like(found.result);
  };
  for (Variant& variant : variants) {
    Tracer calm;
    if (now() > deadline) break;
    if (fails(variant, {}, &calm)) return next;
    variant.visits = visits_to(lines, calm.events());
  }
  for (std::size_t i = 0; i < kMostLines * kVisitsToALine && now() < deadline; ++i) {
    for (const Variant& variant : variants) {
      if (i < variant.visits.size() && fails(variant, variant.visits[i], nullptr)) return next;
    }
  }
  return std::nullopt;
}

}  // namespace linpoint::detail
