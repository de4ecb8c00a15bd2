// Shrinks a failure greedily: it tries simpler scenarios and schedules, and keeps each that fails
// in the same way. A schedule seldom survives a change of its scenario, so each simpler scenario is
// explored anew, with few preemptions first. Limits on effort and on time bound the cost.
#include "harness/explore/shrink.hpp"

#include <algorithm>

#include "harness/explore/aba.hpp"
#include "harness/explore/last_phase.hpp"
#include "harness/explore/one_preemption.hpp"
#include "harness/explore/simpler.hpp"
#include "harness/record/standstill.hpp"
#include "harness/scenario/long_scenarios.hpp"
#include "harness/strategies/follower.hpp"
#include "harness/strategies/holder.hpp"
#include "harness/strategies/landmarks.hpp"
#include "harness/strategies/strategy.hpp"

namespace linpoint::detail {
namespace {

constexpr std::uint64_t kStepsPerTry = 1'500'000;
constexpr std::uint64_t kStepsOfARun = 50;  // What one costs besides its accesses.
constexpr std::uint64_t kStepsOfAFork = 1500;
constexpr double kMostSeconds = 5;
/// In accesses. A longer run leaves time for too few tries to be worth starting.
constexpr std::uint64_t kLongestProgramToShrink = 2'000'000;
constexpr std::uint64_t kHoldsForALargeScenario = 10;  // In schedules.
constexpr int kFewPreemptions = 3;
constexpr int kLongestPostponement = 8;  // In steps.
constexpr std::size_t kMostCutsOfOneLength = 100;
/// In effort. A large scenario has many smaller ones, each slow, and few of them fail.
constexpr std::uint64_t kEffortOnLargeScenarios = 15'000'000;

class Shrinker {
 public:
  Shrinker(Runner& runner, Counterexample failure) : runner_(runner), best_(std::move(failure)) {}

  Counterexample run() {
    const bool is_program = runner_.subject().is_program;
    // The latest run was this failure's, or another of the same program.
    if (is_program && best_.result.stop != StopReason::livelock &&
        runner_.state().accesses > kLongestProgramToShrink)
      return best_;
    aba_ = !best_.needs_memory_model() && find_aba(runner_, best_);
    if (is_program) return shrink_program();
    drop_fairness_delay();
    drop_choices();
    for (bool smaller = true; smaller;) {
      // A search seldom finds many preemptions again, while a cut keeps them.
      smaller = (preemptions() > kFewPreemptions && cut_calls()) ||
                std::ranges::any_of(simpler(runner_.subject(), best_.trial.scenario),
                                    [&](const Scenario& s) { return try_scenario(s); }) ||
                cut_calls();
    }
    const bool large = count_calls(best_.trial.scenario) > kManyCalls || needs_fairness_delay_;
    const int most = large ? -1 : std::min(preemptions(), 4);
    for (int bound = 0; bound <= most && !try_with(best_.trial.scenario, *exhaustive(bound));
         ++bound) {
    }
    drop_choices();
    insist();
    return best_;
  }

 private:
  /// A program has no scenario to shrink, only its schedule.
  Counterexample shrink_program() {
    if (best_.result.stop == StopReason::livelock || best_.trial.rules.future_read) {
      drop_fairness_delay();
      drop_choices();
      return best_;
    }
    drop_long_spins();
    see_all_sharing();
    if (const auto late = with_only_last_phase(runner_, best_)) best_ = *late;
    if (const auto calm = with_one_preemption(runner_, best_, now() + kMostSeconds / 2)) {
      best_ = *calm;
    } else {
      follows(best_);
      drop_last_turns();
      drop_choices();
      if (const auto calmer = with_one_preemption(runner_, best_, deadline_)) best_ = *calmer;
    }
    drop_choices();
    if (preemptions() <= kFewPreemptions) postpone_preemptions();
    return best_;
  }

  /// Thousands of rounds of a spin would crowd the cause out of the story.
  void drop_long_spins() {
    Trial brief = best_.trial;
    if (std::exchange(brief.rules.fairness_delay.spinning_steps, 0) != 0 &&
        runner_.repeat(brief).like(best_.result))
      best_.trial = std::move(brief);
  }

  /// The story says where a thread was paused. That tells most if it is just before the harm.
  void postpone_preemptions() {
    for (std::size_t i = 0; i < best_.trial.schedule.size(); ++i) {
      for (int steps = 0; steps < kLongestPostponement && i < best_.trial.schedule.size();
           ++steps) {
        Schedule later = best_.trial.schedule;
        if (!later[i].is_preemption()) break;
        ++later[i].value;
        if (!try_with(Scenario(best_.trial.scenario), *make_replay(later))) break;
      }
    }
  }

  /// A first run passes over variables on stacks, until it has seen that they are shared. Its story
  /// would lack those steps.
  void see_all_sharing() {
    Counterexample fuller = best_;
    fuller.trial.rules.sharing = runner_.state().memory.sharing_seen();
    if (fuller.trial.rules.sharing == best_.trial.rules.sharing) return;
    if (follows(std::move(fuller))) return;
    const Rules before = best_.trial.rules;
    best_.trial.rules.sharing = runner_.state().memory.sharing_seen();
    if (!try_with(best_.trial.scenario, *make_random({1, 0}), kStepsPerTry / 4))
      best_.trial.rules = before;
  }

  /// Takes `same` as the best if it fails alike when it follows the outline of the best so far. The
  /// turns that the scheduler gave are then in its schedule, and so can be left out.
  bool follows(Counterexample same) {
    Outliner outliner;
    runner_.repeat(best_.trial, {.observers = {&outliner}});
    Follower follower(outliner.outline(), best_.trial.schedule);
    hold_back_fairness(same.trial.rules);
    same.result = runner_.run_once(same.trial, follower, {.observers = {&follower}});
    if (!same.result.like(best_.result)) return false;
    best_ = std::move(same);
    return true;
  }

  /// Once the harm is done, it seldom matters how the threads take turns.
  void drop_last_turns() {
    const Counterexample whole = best_;
    const auto turns =
        static_cast<std::size_t>(std::ranges::count_if(whole.trial.schedule, &Choice::is_turn));
    for (std::size_t too_few = 0, enough = turns; too_few + 1 < enough;) {
      const std::size_t kept = (too_few + enough) / 2;
      Schedule choices = whole.trial.schedule;
      std::size_t seen = 0;
      std::erase_if(choices,
                    [&](const Choice& choice) { return choice.is_turn() && ++seen > kept; });
      (try_with(whole.trial.scenario, *make_replay(choices)) ? enough : too_few) = kept;
    }
  }

  /// A value that comes out at a later try was not lost, and the report should not say so.
  void insist() {
    if (!best_.result.illegal) return;
    const auto held_after = [&](const Trial& trial) {
      const bool fails = runner_.repeat(trial).like(best_.result);
      return fails ? values_held(runner_.subject(), runner_.journal()) : INT64_MAX;
    };
    Trial insisting = best_.trial;
    insisting.rules.insists = true;
    if (held_after(insisting) < held_after(best_.trial)) best_.trial = std::move(insisting);
  }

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
                std::uint64_t most_steps = kStepsPerTry, Observer* observer = nullptr) {
    Instruments instruments;
    if (observer != nullptr) instruments.observers.push_back(observer);
    Counterexample found{{scenario, {}, best_.trial.rules}, {}};
    std::uint64_t steps = 0;
    runner_.renew_reruns();
    const auto more = [&] {
      return (steps += (runner_.forks() ? kStepsOfAFork : kStepsOfARun) +
                       (steps == 0 ? 0 : runner_.state().accesses)) < most_steps &&
             now() < deadline_;
    };
    while ((found.result = runner_.search(found.trial, strategy, more, instruments)).failed()) {
      if (!found.result.like(best_.result)) continue;
      steps += aba_ ? 20'000 : 0;
      if (aba_ && !find_aba(runner_, found)) continue;
      best_ = std::move(found);
      return true;
    }
    return false;
  }

  /// Trying every preemption would take too long here.
  bool try_large(const Scenario& scenario) {
    if (runner_.effort() > most_effort_) return false;
    if (try_with(scenario, *make_replay(best_.trial.schedule))) return true;
    // The replay has shown what a schedule of this scenario costs.
    const std::uint64_t each = kStepsOfARun + runner_.state().accesses;
    const bool simpler = count_calls(scenario) < count_calls(best_.trial.scenario) ||
                         scenario.prefill.size() > best_.trial.scenario.prefill.size();
    if (!simpler) return false;
    const std::unique_ptr<Strategy> holder =
        make_holder(feedback_, {.victim = victim_of(scenario)});
    Watched watched(*holder, feedback_, nullptr);
    return try_with(scenario, watched, std::min(kHoldsForALargeScenario * each, kStepsPerTry / 32),
                    &feedback_);
  }

  /// Takes consecutive calls out of the prefill or a thread, and keeps each choice of the schedule
  /// at its place in the calls that are left. One run tries a cut, so this can try far more than
  /// `simpler` offers.
  bool cut_calls() {
    const std::size_t before = count_calls(best_.trial.scenario);
    for (std::size_t list = 0; list <= best_.trial.scenario.threads.size(); ++list) {
      const auto size = [&] { return call_list(best_.trial.scenario, list).size(); };
      if (size() < 2) continue;
      PlacedSchedule placed = placed_schedule();
      for (std::size_t run = std::bit_floor(size());
           run > 0 && size() / run <= kMostCutsOfOneLength; run /= 2) {
        // Pairs are tried at every place, since an add and a take may only go together.
        const std::size_t stride = run > 2 ? run : 1;
        for (std::size_t end = size(); end >= run && effort_on_cuts_ < kEffortOnLargeScenarios;) {
          const bool cut = try_cut(placed, list, end - run, run);
          if (cut) placed = placed_schedule();
          end -= cut ? run : stride;
        }
      }
    }
    return count_calls(best_.trial.scenario) < before;
  }

  PlacedSchedule placed_schedule() {
    const std::unique_ptr<Strategy> replay = make_replay(best_.trial.schedule);
    Placer placer(*replay);
    Trial trial = best_.trial;
    runner_.run_once(trial, placer, {.observers = {&placer}});
    return placer.placed();
  }

  bool try_cut(const PlacedSchedule& placed, std::size_t list, std::size_t first,
               std::size_t count) {
    Scenario shorter = best_.trial.scenario;
    Steps& steps = call_list(shorter, list);
    const auto from = steps.begin() + static_cast<std::ptrdiff_t>(first);
    steps.erase(from, from + static_cast<std::ptrdiff_t>(count));
    const std::vector<Scenario> candidates = allowed(runner_.subject(), {std::move(shorter)});
    if (candidates.empty() || now() > deadline_) return false;
    // Thread 0 makes the prefill's calls, and then its own.
    const int thread = list == 0 ? 0 : static_cast<int>(list - 1);
    const std::size_t earlier = list == 1 ? best_.trial.scenario.prefill.size() : 0;
    PlacedReplay replay(without_calls(placed, thread, earlier + first, count));
    Trial trial{candidates[0], {}, best_.trial.rules};
    const std::uint64_t effort = runner_.effort();
    const bool fails = runner_.search(trial, replay, [] { return true; }, {.observers = {&replay}})
                           .like(best_.result);
    effort_on_cuts_ += runner_.effort() - effort;
    return fails && try_with(trial.scenario, *make_replay(trial.schedule));
  }

  /// The failure may not need the scheduler to put off its rules.
  void drop_fairness_delay() {
    Counterexample plain = best_;
    plain.trial.rules.fairness_delay = {};
    needs_fairness_delay_ = !runner_.repeat(plain.trial).like(best_.result);
    if (needs_fairness_delay_ && count_calls(plain.trial.scenario) > kManyCalls) return;
    const Counterexample delayed = std::exchange(best_, std::move(plain));
    // The delay moves the later steps, so another schedule may do without it.
    if (needs_fairness_delay_)
      needs_fairness_delay_ = !try_with(delayed.trial.scenario, *exhaustive(1));
    if (needs_fairness_delay_) best_ = delayed;
  }

  bool try_scenario(const Scenario& scenario) {
    if (count_calls(best_.trial.scenario) > kManyCalls || needs_fairness_delay_)
      return try_large(scenario);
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
    // Each of these shifts the steps after it, so they may only go all together.
    const auto is_spurious = [](const Choice& c) { return c.kind == ChoiceKind::weak_cas; };
    if (Schedule plain = best_.trial.schedule; std::erase_if(plain, is_spurious) > 1)
      try_with(Scenario(best_.trial.scenario), *make_replay(plain));
    const std::uint64_t most_effort = runner_.effort() + kEffortOnLargeScenarios / 4;
    for (std::size_t i = best_.trial.schedule.size(); i-- > 0 && runner_.effort() < most_effort;) {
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
  Feedback feedback_{runner_.state(), 0, runner_.effort_of_a_run()};
  bool aba_ = false;
  bool needs_fairness_delay_ = false;
  std::uint64_t most_effort_ = runner_.effort() + kEffortOnLargeScenarios;
  std::uint64_t effort_on_cuts_ = 0;
  double deadline_ = now() + kMostSeconds;
};

}  // namespace

Counterexample shrink(Runner& runner, Counterexample failure) {
  return Shrinker(runner, std::move(failure)).run();
}

}  // namespace linpoint::detail
