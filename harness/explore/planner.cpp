#include "harness/explore/planner.hpp"

#include "checker/base/host.hpp"
#include "harness/explore/forays.hpp"

namespace linpoint::detail {
namespace {

/// For a strategy that the user has named.
constexpr int kSchedulesOfAScenario = 1000;

}  // namespace

Planner::Planner(Runner& runner, const RunOptions& options, const Scope& scope, Feedback& feedback,
                 std::function<RunOptions()> what_is_left)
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
  is_named_ = only != nullptr;
  if (is_named_) return {{1, [this, only] { return named(*only); }}};
  const Tuning& tuned = tuning();
  const bool is_fixed = only_scenario_ != nullptr;
  const bool goes_deep = !is_fixed && !scope_.only_weak && options_.ops == 0;
  const bool allows_sc = !scope_.only_weak && !scope_.always_weak;
  if (is_fixed) feedback_.tell_states_apart();
  if (goes_deep) depth_ = std::make_unique<Depth>(runner_, options_);

  std::vector<Way> all;
  const auto add = [&](bool applies, int share, auto plan) {
    if (applies && share != 0) all.push_back({share, [this, plan] { return (this->*plan)(); }});
  };
  add(true, tuned.share_of_leads, &Planner::leads);
  add(true, tuned.share_of_holds, &Planner::small_holds);
  add(!scope_.only_weak, tuned.share_of_patient_holds, &Planner::patient_holds);
  add(true, tuned.share_of_pct, &Planner::pct);
  add(true, tuned.share_of_random, &Planner::random_walks);
  add(is_fixed, tuned.share_of_states, &Planner::states);
  add(runner_.forks(), tuned.share_of_forays, &Planner::forays);
  add(!is_fixed && allows_sc, tuned.share_of_one_preemption, &Planner::one_preemption);
  add(goes_deep, tuned.share_of_probes, &Planner::probe);
  const std::size_t small = all.size();
  add(goes_deep, tuned.share_of_rare_calls, &Planner::rare_calls);
  add(goes_deep, tuned.share_of_lopsided, &Planner::lopsided);
  add(goes_deep, tuned.share_of_variations, &Planner::variations);
  for (std::size_t i = small; i < all.size(); ++i) all[i].is_large = true;
  if (all.empty()) throw Error("LINPOINT_TUNING gives no way of searching a share");
  return all;
}

/// While a thread is held, others may poll for it. So a length counts only if it is the first, or
/// if the scheduler was fair.
void Planner::note_run(const Rules& rules, std::uint64_t accesses) {
  if (!length_ || rules.fairness_delay.stalled_steps == 0)
    length_ = std::max(length_.value_or(1), accesses);
}

// ---- What the ways have in common ----

/// A structure needs no such bound: the scheduler turns fair when no call returns.
std::uint64_t Planner::longest_hold() const {
  return runner_.subject().is_program
             ? length_.value_or(0) + static_cast<std::uint64_t>(tuning().longest_hold)
             : UINT32_MAX;
}

PastRun Planner::setting_for(std::shared_ptr<const Scenario> scenario, bool is_large) {
  const bool is_program = runner_.subject().is_program;
  const bool weak =
      is_program || is_named_ || scope_.only_weak || scope_.always_weak ||
      random_.percent(is_large ? tuning().weak_percent_if_large : tuning().weak_percent);
  PastRun setting{std::move(scenario), weak ? scope_.rules : scope_.rules.under(Consistency::sc),
                  is_large};
  setting.rules.reuse_memory = random_.percent(50);
  setting.rules.any_seq_cst_order = !is_named_ && setting.rules.consistency() == Consistency::cxx &&
                                    random_.percent(tuning().any_seq_cst_order_percent);
  // A program is one long call, so the scheduler would soon turn fair.
  if (is_program)
    setting.rules.fairness_delay.stalled_steps =
        static_cast<std::uint32_t>(std::min<std::uint64_t>(2 * longest_hold(), INT32_MAX));
  return setting;
}

PastRun Planner::small_setting(bool may_prefill) {
  return setting_for(only_scenario_ != nullptr
                         ? only_scenario_
                         : std::make_shared<const Scenario>(small_.draw(random_, may_prefill)),
                     false);
}

Attempt Planner::attempt(PastRun setting, std::unique_ptr<Strategy> strategy, int schedules) const {
  // A change of scenario or strategy costs a few schedules' time, unless those need forks.
  return {std::move(setting), std::move(strategy),
          runner_.forks() ? 1 : static_cast<std::uint64_t>(schedules),
          static_cast<std::uint64_t>(tuning().effort_of_an_attempt)};
}

std::unique_ptr<Strategy> Planner::holder(const PastRun& setting, HolderOptions aim) {
  aim.seed = random_.next();
  aim.longest_hold = longest_hold() + setting.rules.fairness_delay.spinning_steps;
  return make_holder(feedback_, std::move(aim));
}

Attempt Planner::holds(const PastRun& setting, HolderOptions aim) {
  Attempt made = attempt(setting, holder(setting, std::move(aim)), tuning().schedules_of_holds);
  made.needs_feedback = true;
  return made;
}

/// These strategies do not know when to let a thread go, so the scheduler's fairness often must.
PastRun Planner::blind_setting(bool may_prefill) {
  PastRun setting = small_setting(may_prefill);
  if (random_.percent(tuning().fair_percent)) setting.rules.fairness_delay = {};
  return setting;
}

std::optional<Attempt> Planner::large(std::optional<Scenario> scenario, HolderOptions aim) {
  const bool fits = scenario && depth_->fits(*scenario);
  if (auto finding = depth_->take_finding()) {
    return attempt({std::make_shared<const Scenario>(std::move(finding->first)),
                    scope_.rules.under(Consistency::sc), true},
                   make_serial(std::move(finding->second)), 1);
  }
  if (!fits) return std::nullopt;
  PastRun setting = setting_for(std::make_shared<const Scenario>(std::move(*scenario)), true);
  // A call that grows a structure may be long.
  setting.rules.fairness_delay.stalled_steps = static_cast<std::uint32_t>(tuning().longest_hold);
  return holds(setting, std::move(aim));
}

std::optional<Attempt> Planner::follow(std::optional<Lead> lead) {
  if (!lead) return std::nullopt;
  const PastRun& past = *lead->run;
  PastRun setting = setting_for(past.scenario, past.is_large);
  const FairnessDelay usual = setting.rules.fairness_delay;
  if (past.rules.stale_reads) setting.rules = scope_.rules;
  setting.rules.reuse_memory = past.rules.reuse_memory;
  setting.rules.any_seq_cst_order = past.rules.any_seq_cst_order;
  setting.rules.fairness_delay = {
      past.rules.fairness_delay.spinning_steps,
      std::max(usual.stalled_steps, past.rules.fairness_delay.stalled_steps)};

  std::unique_ptr<Strategy> then;
  std::uint64_t start = lead->at.number;
  if (lead->kind == Lead::state) {
    then = make_random({.seed = random_.next(),
                        .preemptions = 0,
                        .doublings_of_turns = tuning().doublings_of_turns_from_a_state});
  } else {
    // Where like threads have passed the site before, the first of them is the one to hold.
    const bool early = lead->tries == 0 ? lead->first.thread != lead->at.thread
                                        : random_.percent(tuning().first_visit_percent);
    if (early) lead->at = lead->first;
    start = std::max(lead->at.number, 1U) - 1;
    then = holder(setting, {.lead = lead, .traps_all = early});
  }
  Attempt made =
      attempt(std::move(setting),
              make_detour(past.schedule, start, runner_.state().accesses, std::move(then)),
              tuning().schedules_of_a_lead);
  made.needs_feedback = made.is_revisit = true;
  return made;
}

// ---- The ways ----

Attempt Planner::named(const StrategyType& type) {
  return {blind_setting(false), type.make({random_.next(), options_.preemptions}),
          kSchedulesOfAScenario};
}

std::optional<Attempt> Planner::leads() { return follow(feedback_.leads().take()); }

std::optional<Attempt> Planner::states() { return follow(feedback_.states().take()); }

Attempt Planner::small_holds() { return holds(small_setting()); }

Attempt Planner::patient_holds() {
  // Each doubling is less likely, but not by half: most runs never use it all.
  int steps = tuning().least_patience;
  while (steps < tuning().most_patience && random_.percent(tuning().more_patience_percent))
    steps *= 2;
  PastRun setting = small_setting();
  setting.rules.fairness_delay.spinning_steps = static_cast<std::uint32_t>(steps);
  setting.rules.fairness_delay.stalled_steps += static_cast<std::uint32_t>(steps);
  return holds(setting);
}

Attempt Planner::pct() {
  StrategyOptions options{random_.next(), random_.between(2, tuning().most_pct_preemptions)};
  options.length = static_cast<std::uint32_t>(length_.value_or(options.length));
  return attempt(blind_setting(), make_pct(options), tuning().schedules_of_pct);
}

Attempt Planner::random_walks() {
  std::unique_ptr<Strategy> strategy = make_random({random_.next(), 0});
  return attempt(blind_setting(), std::move(strategy), tuning().schedules_of_random);
}

/// This leaves weak memory and unusual answers to the other ways, which reach them sooner.
Attempt Planner::one_preemption() {
  PastRun setting = small_setting();
  const bool reuses = setting.rules.reuse_memory;
  setting.rules = setting.rules.under(Consistency::sc);
  setting.rules.reuse_memory = reuses;
  return attempt(std::move(setting), make_exhaustive({random_.next(), 1, 0}),
                 tuning().schedules_of_one_preemption);
}

std::optional<Attempt> Planner::forays() {
  const Tuning& tuned = tuning();
  const auto length = static_cast<std::int64_t>(length_.value_or(0));
  if (length < tuned.least_length_for_forays || !may_make_forays(runner_)) return std::nullopt;
  PastRun setting = small_setting();
  setting.rules.sharing = runner_.state().memory.sharing_seen();
  const RunOptions left = what_is_left_();
  const std::int64_t wanted = std::min<std::int64_t>(
      tuned.forays_over_an_access * length / tuned.accesses_of_a_foray, tuned.most_forays);
  std::optional<Schedule> failure = make_forays(
      runner_, {*setting.scenario, {}, setting.rules}, feedback_, {random_.next(), longest_hold()},
      {static_cast<std::uint32_t>(wanted), left.rounds != 0 ? left.rounds : UINT64_MAX,
       now() + left.seconds});
  if (!failure) return std::nullopt;
  return attempt(std::move(setting), make_replay(std::move(*failure)), 1);
}

std::optional<Attempt> Planner::probe() {
  if (!keeps_small_) depth_->probe();
  return large(std::nullopt);
}

std::optional<Attempt> Planner::rare_calls() {
  return keeps_small_ ? std::nullopt : large(depth_->around_a_rare_call());
}

std::optional<Attempt> Planner::lopsided() {
  std::optional<Scenario> scenario = keeps_small_ ? std::nullopt : depth_->lopsided();
  if (!scenario) return std::nullopt;
  const int victim = victim_of(*scenario);
  return large(std::move(scenario), {.victim = victim});
}

std::optional<Attempt> Planner::variations() {
  const std::optional<Lead> lead = keeps_small_ ? std::nullopt : feedback_.leads().take();
  if (!lead) return std::nullopt;
  return large(depth_->variation(*lead->run->scenario, lead->at.thread), {.site = lead->at.site});
}

}  // namespace linpoint::detail
