#include "harness/explore/planner.hpp"

#include "checker/base/host.hpp"
#include "harness/explore/forays.hpp"

namespace linpoint::detail {
namespace {

/// For a strategy that the user has named.
constexpr int kSchedulesOfAScenario = 1000;

}  // namespace

Planner::Planner(Runner& runner, const RunOptions& options, const Scope& scope, Feedback& feedback, std::function<RunOptions()> what_is_left)
    : runner_(runner),
      options_(options),
      scope_(scope),
      feedback_(feedback),
      what_is_left_(std::move(what_is_left)),
      random_(*options.seed),
      small_(runner.subject(), runner.model(), options.threads, options.ops) {
  if (scope.scenario != nullptr) {
    only_scenario_ = std::make_shared<const Scenario>(*scope.scenario);
  } else if (runner.subject().is_program) {
    only_scenario_ = std::make_shared<const Scenario>(small_.draw(random_, false));
  }
}

std::vector<Planner::Way> Planner::ways(const StrategyType* only) {
  if (only != nullptr) {
    return {{1, [this, only] {
               PastRun setting = small_setting(false);
               setting.rules = scope_.rules;
               setting.rules.reuse_memory = random_.percent(50);
               if (runner_.subject().is_program && random_.percent(50))
                 setting.rules.endurance.stalled_steps = static_cast<std::uint32_t>(longest_hold());
               return Attempt{setting, only->make({random_.next(), options_.preemptions}),
                              kSchedulesOfAScenario};
             }}};
  }
  const Tuning& tuned = tuning();
  std::vector<Way> all{
      {tuned.share_of_leads, [this] { return follow(feedback_.leads().take()); }},
      {tuned.share_of_holds, [this] { return holds(small_setting()); }},
      {tuned.share_of_patient_holds,
       [this] {
         PastRun setting = small_setting();
         if (!scope_.only_weak) make_patient(setting.rules);
         return holds(setting);
       }},
      {tuned.share_of_pct,
       [&] {
         return blind(small_setting(), {"", make_pct, false},
                      random_.between(2, tuned.most_pct_preemptions), tuned.schedules_of_pct);
       }},
      {tuned.share_of_random, [&] {
         return blind(small_setting(), {"", make_random, false}, 0, tuned.schedules_of_random);
       }}};
  if (runner_.forks()) all.push_back({tuned.share_of_forays, [this] { return forays(); }});
  if (only_scenario_ != nullptr) {
    feedback_.tell_states_apart();
    all.push_back({tuned.share_of_states, [this] { return follow(feedback_.states().take()); }});
  }
  if (only_scenario_ == nullptr && !scope_.only_weak && !scope_.always_weak) {
    all.push_back({tuned.share_of_one_preemption, [&] {
                     PastRun setting = small_setting();
                     const bool reuses = setting.rules.reuse_memory;
                     setting.rules = setting.rules.under(Consistency::sc);
                     setting.rules.reuse_memory = reuses;
                     return blind(setting, {"", make_exhaustive, true}, 1,
                                  tuned.schedules_of_one_preemption);
                   }});
  }
  if (only_scenario_ == nullptr && !scope_.only_weak && options_.ops == 0) {
    depth_.emplace(runner_, options_);
    all.push_back({tuned.share_of_probes, [this] {
                     if (!keeps_small_) depth_->probe();
                     return large(std::nullopt);
                   }});
    all.push_back({tuned.share_of_rare_calls, [this] { return large(keeps_small_ ? std::nullopt : depth_->around_a_rare_call()); }});
    all.push_back({tuned.share_of_lopsided, [this] { return lopsided(); }});
    all.push_back({tuned.share_of_variations, [this] { return vary_lead(); }});
  }
  std::erase_if(all, [](const Way& way) { return way.share == 0; });
  return all;
}

/// A structure needs no such bound: the scheduler turns fair when no call returns.
std::uint64_t Planner::longest_hold() const {
  return runner_.subject().is_program
             ? length_.value_or(0) + static_cast<std::uint64_t>(tuning().longest_hold)
             : UINT32_MAX;
}

/// Each change of scenario or strategy costs a few schedules' time, unless those need forks.
std::uint64_t Planner::batch(int schedules) const {
  return runner_.forks() ? 1 : static_cast<std::uint64_t>(schedules);
}

PastRun Planner::setting_for(std::shared_ptr<const Scenario> scenario, bool is_large) {
  const bool is_program = runner_.subject().is_program;
  const bool weak = is_program || scope_.only_weak || scope_.always_weak ||
                    random_.percent(is_large ? tuning().weak_percent_if_large : tuning().weak_percent);
  PastRun setting{std::move(scenario), weak ? scope_.rules : scope_.rules.under(Consistency::sc),
                  is_large};
  setting.rules.reuse_memory = random_.percent(50);
  // A program is one long call, so the scheduler would soon turn fair.
  if (is_program)
    setting.rules.endurance.stalled_steps = static_cast<std::uint32_t>(2 * longest_hold());
  return setting;
}

PastRun Planner::small_setting(bool may_prefill) {
  return setting_for(only_scenario_ != nullptr
                         ? only_scenario_
                         : std::make_shared<const Scenario>(small_.draw(random_, may_prefill)),
                     false);
}

/// Each doubling is less likely, but not by half: most runs never use it all.
void Planner::make_patient(Rules& rules) {
  int steps = tuning().least_patience;
  while (steps < tuning().most_patience && random_.percent(tuning().more_patience_percent))
    steps *= 2;
  rules.endurance.spinning_steps = static_cast<std::uint32_t>(steps);
  rules.endurance.stalled_steps += static_cast<std::uint32_t>(steps);
}

Attempt Planner::holds(PastRun setting, HolderOptions aim) {
  aim.seed = random_.next();
  aim.longest_hold = longest_hold() + setting.rules.endurance.spinning_steps;
  return {std::move(setting), make_holder(feedback_, std::move(aim)),
          batch(tuning().schedules_of_holds), true,
          static_cast<std::uint64_t>(tuning().effort_of_an_attempt)};
}

Attempt Planner::blind(PastRun setting, const StrategyType& type, int preemptions, int schedules) {
  StrategyOptions options{random_.next(), preemptions, 0};
  if (length_) options.length = static_cast<std::uint32_t>(std::max<std::uint64_t>(*length_, 1));
  // These strategies do not know when to let a thread go, so the scheduler's fairness must.
  if (random_.percent(50)) setting.rules.endurance = {};
  return {std::move(setting), type.make(options), batch(schedules), false,
          static_cast<std::uint64_t>(tuning().effort_of_an_attempt)};
}

std::optional<Attempt> Planner::large(std::optional<Scenario> scenario, HolderOptions aim) {
  const bool fits = scenario && depth_->fits(*scenario);
  if (auto finding = depth_->take_finding()) {
    return Attempt{{std::make_shared<const Scenario>(std::move(finding->first)), scope_.rules.under(Consistency::sc), true},
                   make_serial(std::move(finding->second)), 1};
  }
  if (!fits) return std::nullopt;
  PastRun setting = setting_for(std::make_shared<const Scenario>(std::move(*scenario)), true);
  // A call that grows a structure may be long.
  setting.rules.endurance.stalled_steps = static_cast<std::uint32_t>(tuning().longest_hold);
  return holds(std::move(setting), std::move(aim));
}

std::optional<Attempt> Planner::forays() {
  const Tuning& tuned = tuning();
  if (std::cmp_less(length_.value_or(0), tuned.least_length_for_forays) || !may_make_forays(runner_))
    return std::nullopt;
  PastRun setting = small_setting();
  setting.rules.sharing = runner_.state().memory.sharing_seen();
  const RunOptions left = what_is_left_();
  const std::uint64_t wanted = static_cast<std::uint64_t>(tuned.forays_over_an_access) * *length_ / static_cast<std::uint64_t>(tuned.accesses_of_a_foray);
  std::optional<Schedule> failure = make_forays(
      runner_, {*setting.scenario, {}, setting.rules}, feedback_, {random_.next(), longest_hold()},
      {static_cast<std::uint32_t>(std::min(wanted, static_cast<std::uint64_t>(tuned.most_forays))), left.rounds != 0 ? left.rounds : UINT64_MAX, now() + left.seconds});
  if (!failure) return std::nullopt;
  return Attempt{std::move(setting), make_replay(std::move(*failure)), 1};
}

std::optional<Attempt> Planner::lopsided() {
  std::optional<Scenario> scenario = keeps_small_ ? std::nullopt : depth_->lopsided();
  if (!scenario) return std::nullopt;
  const int victim = victim_of(*scenario);
  return large(std::move(scenario), {.victim = victim});
}

std::optional<Attempt> Planner::follow(std::optional<Lead> lead) {
  if (!lead) return std::nullopt;
  const PastRun& past = *lead->run;
  PastRun setting = setting_for(past.scenario, past.is_large);
  if (past.rules.stale_reads) setting.rules = scope_.rules;
  setting.rules.reuse_memory = past.rules.reuse_memory;
  setting.rules.endurance.spinning_steps = past.rules.endurance.spinning_steps;
  setting.rules.endurance.stalled_steps =
      std::max(setting.rules.endurance.stalled_steps, past.rules.endurance.stalled_steps);
  const std::uint64_t longest = longest_hold() + past.rules.endurance.spinning_steps;
  // Where like threads have passed the site before, the first of them is the one to hold.
  const bool early = lead->tries == 0 ? lead->first.thread != lead->at.thread
                                      : random_.percent(tuning().first_visit_percent);
  const bool is_state = lead->kind == Lead::state;
  if (early && !is_state) lead->at = lead->first;
  auto then = is_state ? make_random({.seed = random_.next(), .preemptions = 0, .doublings_of_turns = tuning().doublings_of_turns_from_a_state})
                       : make_holder(feedback_, {random_.next(), longest, lead, early});
  return Attempt{std::move(setting), make_detour(past.schedule, lead->at.number - (is_state ? 0 : 1), runner_.state().accesses, std::move(then)),
                 batch(tuning().schedules_of_a_lead), true,
                 static_cast<std::uint64_t>(tuning().effort_of_an_attempt), true};
}

std::optional<Attempt> Planner::vary_lead() {
  const std::optional<Lead> lead = keeps_small_ ? std::nullopt : feedback_.leads().take();
  if (!lead) return std::nullopt;
  return large(depth_->variation(*lead->run->scenario, lead->at.thread), {.trap = lead->at.site});
}

}  // namespace linpoint::detail
