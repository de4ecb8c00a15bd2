#include "harness/explore/explorer.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "checker/base/text.hpp"

namespace linpoint::detail {
namespace {

constexpr std::uint64_t kUnlimited = UINT64_MAX;
constexpr std::uint64_t kBetweenClockReadings = 5000;  // In effort.
// A watched access takes about three times as long, so these keep the cost of samples near 2%.
constexpr std::uint64_t kAccessesSampledAtFirst = 50'000;
constexpr std::uint64_t kEffortForASampledAccess = 100;

const StrategyType* strategy_named(const std::string& name) {
  const auto found = std::ranges::find(strategy_types(), name, &StrategyType::name);
  if (found != strategy_types().end()) return &*found;
  if (name != "auto") throw Error(fmt::format("there is no strategy '{}'", name));
  return nullptr;
}

}  // namespace

int explore_threads(const Definition& subject, const RunOptions& options) {
  const int threads =
      subject.allowed_threads(options.threads != 0 ? options.threads : kMostVariedThreads);
  if (threads > kMostLogicalThreads)
    throw Error(fmt::format("explore takes up to {} threads", kMostLogicalThreads));
  return threads;
}

int explore_ops(const RunOptions& options) {
  return options.ops != 0 ? options.ops : kMostVariedOps;
}

Consistency consistency_named(std::string_view name) {
  const auto* const found = std::ranges::find(kConsistencyNames, name);
  if (found == kConsistencyNames.end())
    throw Error(fmt::format("there is no memory model '{}', only c++, x86 and sc", name));
  return static_cast<Consistency>(found - kConsistencyNames.begin());
}

Rules rules_for(const Definition& subject, const RunOptions& options) {
  const Consistency asked = consistency_named(options.memory);
  const Consistency declared = consistency_named(subject.memory);
  Rules rules = Rules().under(options.force_memory ? asked : std::min(asked, declared));
  const auto* const name = std::ranges::find(kRacePolicyNames, options.races);
  if (name == kRacePolicyNames.end())
    throw Error(
        fmt::format("there is no policy '{}' for races, only auto, strict and off", options.races));
  rules.races = static_cast<RacePolicy>(name - kRacePolicyNames.begin());
  if (subject.is_program)
    rules.timing = {subject.is_executable ? TimeRules::kUsualDelay : TimeRules::kWatchdog,
                    TimeRules::kUsualDelay, false};
  if (options.max_delay) {
    constexpr double kLongestDelay = 1e6;  // In seconds.
    rules.timing.delay_for_timeout = rules.timing.delay_for_sleep =
        static_cast<std::int64_t>(std::clamp(*options.max_delay, 0.0, kLongestDelay) * kSecond);
  }
  if (rules.consistency() != Consistency::cxx && rules.races == RacePolicy::automatic)
    rules.races = RacePolicy::off;
  return rules;
}

Explorer::Explorer(Runner& runner, const RunOptions& options, const Scope& scope)
    : runner_(runner),
      options_(options),
      rules_(scope.rules),
      fixed_(scope.scenario),
      feedback_(
          std::make_unique<Feedback>(runner.state(), ~*options.seed, runner.effort_of_a_run())),
      planner_(runner, options, scope, *feedback_, [this] { return what_is_left(); }),
      sharing_(runner.state().memory.sharing_seen()),
      deadline_(now() + options.seconds),
      most_schedules_(options.rounds != 0 ? options.rounds : kUnlimited),
      most_effort_(scope.most_effort) {
  const StrategyType* const only = strategy_named(options.strategy);
  if (only != nullptr && only->finite) {
    prover_.emplace(runner, options, rules_, fixed_);
    return;
  }
  ways_ = planner_.ways(only);
  for (const Planner::Way& way : ways_) {
    portfolio_.add(way.share, way.is_large
                                  ? static_cast<std::uint64_t>(tuning().effort_of_an_attempt)
                                  : runner.effort_of_a_run());
  }
  if (only != nullptr || !scope.proves || tuning().share_of_proof == 0) return;
  prover_.emplace(runner, options, rules_, fixed_);
  portfolio_.add(tuning().share_of_proof,
                 static_cast<std::uint64_t>(tuning().effort_of_a_stint_of_proof));
}

void Explorer::use_sequential_consistency() {
  rules_ = rules_.under(Consistency::sc);
  planner_.set_rules(rules_);
  if (prover_) prover_.emplace(runner_, options_, rules_, fixed_);
}

void Explorer::limit(std::uint64_t schedules) {
  most_schedules_ =
      std::min(options_.rounds != 0 ? options_.rounds : kUnlimited, schedules_ + schedules);
  planner_.keep_small();
  feedback_->leads().drop_if([](const PastRun& run) { return run.is_large; });
}

RunOptions Explorer::what_is_left() const {
  RunOptions left = options_;
  left.seconds = schedules_ < most_schedules_ ? deadline_ - now() : 0;
  if (left.rounds != 0) left.rounds -= std::min(left.rounds, schedules_);
  return left;
}

bool Explorer::over() {
  if (schedules_ != 0 && runner_.effort() >= next_clock_reading_) {
    next_clock_reading_ = runner_.effort() + kBetweenClockReadings;
    out_of_time_ = now() > deadline_;
  }
  return out_of_time_ || schedules_ >= most_schedules_ ||
         runner_.effort() - effort_before_ > most_effort_ || met_a_limit();
}

bool Explorer::may_sample() const {
  return runner_.forks() ||
         sampled_ < kAccessesSampledAtFirst +
                        (runner_.effort() - effort_before_) / kEffortForASampledAccess;
}

void Explorer::note_size(const Scenario& scenario) {
  ++scenarios_;
  most_threads_ = std::max(most_threads_, scenario.threads.size());
  for (const Steps& steps : scenario.threads) most_ops_ = std::max(most_ops_, steps.size());
  most_prefill_ = std::max(most_prefill_, scenario.prefill.size());
  most_keys_ = std::max(most_keys_, largest_key(runner_.subject(), scenario));
}

/// Runs the attempt's schedules until one fails. Its first ones are watched, or all of them.
RunResult Explorer::search(Attempt& attempt, Trial& trial) {
  const std::uint64_t effort = runner_.effort();
  const std::uint64_t uncounted = runner_.journal().tally().rounds - schedules_;
  std::uint64_t watched = feedback_->watched();
  std::uint64_t discoveries = feedback_->discoveries();
  const auto take_stock = [&] {
    schedules_ = runner_.journal().tally().rounds - uncounted;
    const std::uint64_t more = feedback_->watched() - std::exchange(watched, feedback_->watched());
    runner_.add_effort(Feedback::kEffortOfWatchingAnAccess * more);
    if (!attempt.needs_feedback) sampled_ += more;
    if (std::exchange(discoveries, feedback_->discoveries()) != discoveries)
      latest_news_ = schedules_;
  };
  const auto search_with = [&](Strategy& strategy, bool watches) {
    Instruments instruments;
    if (watches) instruments.observers.push_back(feedback_.get());
    return runner_.search(
        trial, strategy,
        [&] {
          take_stock();
          trial.rules.sharing = runner_.state().memory.sharing_seen();
          if (over() || attempt.schedules == 0 ||
              runner_.effort() - effort >= attempt.most_effort ||
              (watches && !attempt.needs_feedback && !may_sample()))
            return false;
          --attempt.schedules;
          return true;
        },
        instruments);
  };
  Watched watching(*attempt.strategy, *feedback_, &attempt.setting);
  RunResult result = search_with(watching, true);
  if (!result.failed() && !attempt.needs_feedback) result = search_with(*attempt.strategy, false);
  take_stock();
  return result;
}

std::optional<Counterexample> Explorer::run(Attempt& attempt) {
  Trial trial{*attempt.setting.scenario, {}, attempt.setting.rules};
  if (!attempt.is_revisit) note_size(trial.scenario);
  const RunResult result = search(attempt, trial);
  if (runner_.subject().is_program) planner_.note_run(trial.rules, runner_.state().accesses);
  const Sharing sharing = runner_.state().memory.sharing_seen();
  // Accesses that have turned out to be shared were not counted in the runs so far.
  if (std::exchange(sharing_, sharing) != sharing) {
    for (Leads* leads : {&feedback_->leads(), &feedback_->states()})
      leads->drop_if([&](const PastRun& run) { return run.rules.sharing != sharing; });
  }
  if (!result.failed()) return std::nullopt;

  Counterexample found{std::move(trial), result};
  // The memory model has missed some accesses if sharing came to light only in this run.
  if (found.needs_memory_model() && sharing != found.trial.rules.sharing) return std::nullopt;
  if (!runner_.confirm(found)) return std::nullopt;
  if (!attempt.setting.is_large) return found;
  if (planner_.depth()->is_past_a_limit(found)) {
    feedback_->leads().drop_if([](const PastRun& run) { return run.is_large; });
    return std::nullopt;
  }
  // It is clearer if it fails with one call at a time.
  if (const auto finding = planner_.depth()->take_finding()) {
    Counterexample alone{{found.trial.scenario, {}, found.trial.rules}, {}};
    alone.result = runner_.run_once(alone.trial, *make_serial(finding->second), {});
    if (alone.result.failed()) return alone;
  }
  runner_.repeat(found.trial);  // Callers expect the failure in the journal.
  return found;
}

std::optional<Counterexample> Explorer::prove(std::uint64_t most_effort) {
  const std::uint64_t uncounted = runner_.journal().tally().rounds - schedules_;
  const std::uint64_t effort = runner_.effort();
  const auto more = [&] {
    // A run may be followed by a rerun, which must not take the count past its limit.
    schedules_ = std::min(runner_.journal().tally().rounds - uncounted, most_schedules_);
    return !over() && runner_.effort() - effort < most_effort;
  };
  std::optional<Counterexample> found = prover_->next(more);
  more();
  return found;
}

std::optional<Counterexample> Explorer::next() {
  if (ways_.empty()) return prove(kUnlimited);
  while (!over()) {
    const std::uint64_t effort = runner_.effort();
    const std::uint64_t rounds = runner_.journal().tally().rounds;
    const std::uint64_t discoveries = feedback_->discoveries();
    const std::size_t way = portfolio_.next();
    std::optional<Counterexample> found;
    std::uint64_t discount = 1;
    if (way == ways_.size()) {
      found = prove(static_cast<std::uint64_t>(tuning().effort_of_a_stint_of_proof));
      if (prover_->is_over()) portfolio_.retire(way);
      // A small program is often proved in fewer runs than sampling would need to cover it.
      runs_of_proof_ += runner_.journal().tally().rounds - rounds;
      if (runs_of_proof_ < static_cast<std::uint64_t>(tuning().runs_of_a_small_proof))
        discount = static_cast<std::uint64_t>(tuning().favour_for_a_small_proof);
    } else {
      std::optional<Attempt> attempt = ways_[way].plan();
      schedules_ += runner_.journal().tally().rounds - rounds;
      if (attempt) found = run(*attempt);
    }
    portfolio_.charge(way,
                      std::max(runner_.effort() - effort, runner_.effort_of_a_run()) / discount,
                      feedback_->discoveries() != discoveries);
    if (found) return found;
  }
  return std::nullopt;
}

std::string Explorer::coverage() const {
  std::string text;
  if (!ways_.empty() && !runner_.subject().is_program) {
    text = fmt::format(" of {} with up to {} × {}",
                       counted(fixed_ != nullptr ? 1 : scenarios_, "scenario"),
                       counted(most_threads_, "thread"), counted(most_ops_, "call"));
  }
  if (most_prefill_ > 8) text += " and " + counted(most_prefill_, "set-up call");
  if (most_keys_ != 0)
    text += "; at most " + counted(static_cast<std::uint64_t>(most_keys_), "key");
  return text;
}

}  // namespace linpoint::detail
