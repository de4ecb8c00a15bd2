// A schedule seldom survives a change of its scenario. So each smaller scenario is explored anew,
// with few preemptions first, and is kept if it fails in the same way.
#include "harness/explore/shrink.hpp"

#include <algorithm>

#include "harness/explore/aba.hpp"
#include "harness/strategies/strategy.hpp"

namespace linpoint::detail {
namespace {

constexpr std::uint64_t kStepsPerTry = 1'500'000;
constexpr double kMostSeconds = 5;

/// Whether the subject allows the scenario: its thread count, its sides, and locks in pairs.
bool allowed(const Definition& subject, const Scenario& scenario) {
  const auto role = [&](const Step& step) { return subject.methods[step.method].role; };
  const auto consumer = [&](const Step& step) { return subject.methods[step.method].consumer; };
  const auto paired = [&](const Steps& steps) {
    int held = 0;
    for (const Step& step : steps) {
      held += role(step) == Role::lock ? 1 : role(step) == Role::unlock ? -1 : 0;
      if (held < 0 || held > 1) return false;
    }
    return held == 0;
  };
  const auto one_sided = [&](const Steps& steps) {
    return std::ranges::all_of(steps, consumer) || std::ranges::none_of(steps, consumer);
  };
  const auto threads = static_cast<int>(scenario.threads.size());
  if (threads != subject.allowed_threads(threads) || !paired(scenario.prefill) ||
      !std::ranges::all_of(scenario.threads, paired))
    return false;
  return !subject.has_sides() || (std::ranges::none_of(scenario.prefill, consumer) &&
                                  std::ranges::none_of(scenario.threads.front(), consumer) &&
                                  std::ranges::all_of(scenario.threads.back(), consumer) &&
                                  std::ranges::all_of(scenario.threads, one_sided));
}

void drop_runs(const Scenario& scenario, std::ptrdiff_t run, std::vector<Scenario>& out) {
  for (std::size_t lane = 0; lane <= scenario.threads.size(); ++lane) {
    const auto steps_of = [lane](auto& s) -> auto& {
      return lane == 0 ? s.prefill : s.threads[lane - 1];
    };
    for (std::ptrdiff_t end = std::ssize(steps_of(scenario)); end >= run;
         end -= run > 2 ? run : 1) {
      Steps& steps = steps_of(out.emplace_back(scenario));
      steps.erase(steps.begin() + end - run, steps.begin() + end);
    }
  }
}

/// Renumbers a container's values from 1, in their order.
Scenario renumbered(const Definition& subject, Scenario scenario) {
  std::vector<std::int64_t*> values = added_values(subject, scenario);
  std::ranges::sort(values, {}, [](const std::int64_t* value) { return *value; });
  for (std::size_t i = 0; i < values.size(); ++i) *values[i] = static_cast<std::int64_t>(i + 1);
  return scenario;
}

/// The boldest first.
std::vector<Scenario> simpler(const Definition& subject, const Scenario& scenario) {
  std::vector<Scenario> out;
  const auto threads = std::ssize(scenario.threads);
  for (std::ptrdiff_t t = threads; threads > 1 && t-- > 0;) {
    auto& rest = out.emplace_back(scenario).threads;
    rest.erase(rest.begin() + t);
  }
  for (const std::ptrdiff_t run : {64, 16, 4, 2, 1}) drop_runs(scenario, run, out);
  for (std::size_t t = 0; t < scenario.threads.size(); ++t) {
    const Steps& steps = scenario.threads[t];
    for (std::size_t host = 0; threads > 2 && threads <= 6 && host < scenario.threads.size();
         ++host) {
      if (host == t) continue;
      auto& merged = out.emplace_back(scenario).threads;
      merged[host].insert(merged[host].end(), steps.begin(), steps.end());
      merged.erase(merged.begin() + static_cast<std::ptrdiff_t>(t));
    }
    if (steps.size() < 2) continue;
    Scenario& earlier = out.emplace_back(scenario);
    earlier.prefill.push_back(steps[0]);
    earlier.threads[t].erase(earlier.threads[t].begin());
  }
  if (Scenario tidy = renumbered(subject, scenario); tidy != scenario)
    out.push_back(std::move(tidy));
  std::erase_if(out, [&](const Scenario& candidate) { return !allowed(subject, candidate); });
  for (Scenario& candidate : out) close(subject, candidate);
  return out;
}

class Shrinker {
 public:
  Shrinker(Runner& runner, Counterexample failure) : runner_(runner), best_(std::move(failure)) {
    aba_ = !best_.needs_memory_model() && find_aba(runner, best_);
  }

  Counterexample run() {
    drop_choices();
    for (bool smaller = true; smaller;) {
      smaller = std::ranges::any_of(simpler(runner_.subject(), best_.trial.scenario),
                                    [&](const Scenario& s) { return try_scenario(s); });
    }
    const int most = std::min(preemptions(), 4);
    for (int bound = 0; bound <= most && !try_with(best_.trial.scenario, *exhaustive(bound));
         ++bound) {
    }
    drop_choices();
    return best_;
  }

 private:
  int preemptions() const {
    return static_cast<int>(std::ranges::count_if(best_.trial.schedule, &Choice::is_preemption));
  }

  /// With the best failure's random seed, and no more unusual answers than it has.
  std::unique_ptr<Strategy> exhaustive(int preemptions) const {
    StrategyOptions options{0, preemptions, 0};
    for (const Choice& choice : best_.trial.schedule) {
      if (choice.kind == ChoiceKind::random_seed) {
        options.seed = choice.value;
      } else if (!choice.is_turn()) {
        options.unusual_answers = std::min(options.unusual_answers + 1, 3);
      }
    }
    return make_exhaustive(options);
  }

  bool try_with(const Scenario& scenario, Strategy& strategy,
                std::uint64_t most_steps = kStepsPerTry) {
    Counterexample found{{scenario, {}, best_.trial.rules}, {}};
    std::uint64_t steps = 0;
    runner_.renew_reruns();
    const auto more = [&] {
      return (steps += 50 + (steps == 0 ? 0 : runner_.execution().accesses())) < most_steps &&
             now() < deadline_;
    };
    while ((found.result = runner_.search(found.trial, strategy, more)).failed()) {
      if (!found.result.like(best_.result)) continue;
      steps += aba_ ? 20'000 : 0;
      if (aba_ && !find_aba(runner_, found)) continue;
      best_ = std::move(found);
      return true;
    }
    return false;
  }

  bool try_scenario(const Scenario& scenario) {
    const int bound = std::max(1, preemptions());
    if (try_with(scenario, *exhaustive(1)) ||
        try_with(scenario, *make_replay(best_.trial.schedule)))
      return true;
    if (bound >= 2 && try_with(scenario, *exhaustive(2))) return true;
    if (bound < 3 && !best_.needs_memory_model()) return false;
    return try_with(scenario, *make_pct({1, std::min(bound, 5)}),
                    kStepsPerTry / (bound < 3 ? 50 : 1));
  }

  /// Lets each turn run on to its natural end, and leaves out each choice, where the failure stays.
  void drop_choices() {
    for (std::size_t i = best_.trial.schedule.size(); i-- > 0;) {
      for (const bool leave_out : {false, true}) {
        const Scenario scenario = best_.trial.scenario;
        Schedule choices = best_.trial.schedule;
        if (i >= choices.size()) break;
        if (choices[i].is_turn() ? !choices[i].is_preemption() : !leave_out) continue;
        choices[i].value = Turn::kUnlimited;
        if (leave_out) choices.erase(choices.begin() + static_cast<std::ptrdiff_t>(i));
        try_with(scenario, *make_replay(choices));
      }
    }
  }

  Runner& runner_;
  Counterexample best_;
  bool aba_ = false;
  double deadline_ = now() + kMostSeconds;
};

}  // namespace

Counterexample shrink(Runner& runner, Counterexample failure) {
  return Shrinker(runner, std::move(failure)).run();
}

}  // namespace linpoint::detail
