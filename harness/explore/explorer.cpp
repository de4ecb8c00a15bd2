#include "harness/explore/explorer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "checker/base/text.hpp"

namespace linpoint::detail {
namespace {

constexpr int kMostVariedThreads = 4;
constexpr int kMostVariedOps = 6;
constexpr std::uint64_t kUnlimited = Attempt::kUnlimited;
// In effort.
constexpr std::uint64_t kHeadStartOfSmallScenarios = 500'000;
constexpr std::uint64_t kLongestSmallAttempt = 500'000;
constexpr std::uint64_t kBetweenClockReadings = 5000;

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
      only_weak_(scope.only_weak),
      always_weak_(scope.always_weak),
      sizes_(runner.subject(), runner.model()),
      random_(*options.seed),
      deadline_(now() + options.seconds),
      most_schedules_(options.rounds != 0 ? options.rounds : kUnlimited),
      most_effort_(scope.most_effort) {
  for (const StrategyType& type : strategy_types()) {
    if (type.name == options.strategy) only_ = &type;
  }
  if (only_ == nullptr && options.strategy != "auto")
    throw Error(fmt::format("there is no strategy '{}'", options.strategy));
  if (only_ == nullptr && fixed_ == nullptr && !only_weak_ && options.ops == 0 &&
      !runner.subject().is_program)
    depth_.emplace(runner, options);
  if (only_ != nullptr && only_->finite) prover_.emplace(runner, options, rules_, fixed_);
}

void Explorer::use_sequential_consistency() {
  rules_ = rules_.under(Consistency::sc);
  if (prover_) prover_.emplace(runner_, options_, rules_, fixed_);
}

void Explorer::limit(std::uint64_t schedules) {
  most_schedules_ =
      std::min(options_.rounds != 0 ? options_.rounds : kUnlimited, schedules_ + schedules);
  may_go_deep_ = false;
  if (deep_) attempts_.clear();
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

/// Sizes grow with the number of scenarios tried. The smallest keep coming: most bugs need two
/// threads and a few operations.
void Explorer::draw_small_scenario() {
  const int level = static_cast<int>(std::bit_width(small_scenarios_++ / 16));
  if (fixed_ != nullptr) {
    scenario_ = *fixed_;
    return;
  }
  // It takes two waiters for a signal to reach the wrong one.
  const bool waits = runner_.subject().any_method(&Traits::waits);
  int threads = random_.percent(waits       ? 40
                                : level < 3 ? 100
                                            : 60)
                    ? 2
                    : random_.between(3, level < 6 ? 3 : kMostVariedThreads);
  threads = sizes_.threads(threads, std::max(1, options_.ops));
  threads = runner_.subject().allowed_threads(options_.threads != 0 ? options_.threads : threads);
  const int most_ops = std::min(2 + level / 2, kMostVariedOps);
  const int ops =
      options_.ops != 0 ? options_.ops : random_.between(1, sizes_.ops(most_ops, threads));
  // A longer prefill is slow, so few get one. Two in a row get both kinds of heap.
  const bool longer =
      only_ == nullptr && options_.ops == 0 && level >= 3 && small_scenarios_ % 48 < 2;
  generate(runner_.subject(),
           {threads, ops, longer ? deep_prefill(runner_.subject()) : 0,
            runner_.model().orders_by_value()},
           random_, scenario_);
}

void Explorer::plan_small() {
  draw_small_scenario();
  const bool reuse = small_scenarios_ % 2 == 0;
  const bool early = small_scenarios_ <= 32;
  const bool program = runner_.subject().is_program;
  const auto add = [&](auto make, int preemptions, std::uint64_t schedules,
                       int unusual_answers = 0) -> Attempt& {
    Attempt& attempt = attempts_.emplace_back(
        Attempt{make({random_.next(), preemptions, unusual_answers}), schedules, reuse});
    if (only_ == nullptr) attempt.effort = kLongestSmallAttempt;
    // A program is one long call, so the scheduler would soon turn fair.
    if (program && random_.percent(70))
      attempt.endurance.stalled_steps = draw_endurance(random_).stalled_steps;
    return attempt;
  };
  if (only_ != nullptr) {
    add(only_->make, options_.preemptions, 1000);
    return;
  }
  const bool one_scenario = fixed_ != nullptr || program;
  // A long program may have time for only a schedule or two, which must not be the plainest.
  if (program && small_scenarios_ == 1) add(make_random, 0, 1).endurance = {};
  // With forks there is little time, in which a systematic search would not get far from the end.
  const bool opens_at_random = runner_.forks() && small_scenarios_ <= 2;
  if (one_scenario && !only_weak_ && !opens_at_random && small_scenarios_ <= 6) {
    add(make_exhaustive, static_cast<int>(small_scenarios_ + (runner_.forks() ? 0 : 2) - 1) / 2,
        5000, 1);
  } else if (!one_scenario && !only_weak_ && !always_weak_) {
    // This leaves unusual answers to the random strategies, which reach them sooner.
    add(make_exhaustive, 1, 150).weak = false;
  }
  add(make_pct, early ? 2 : random_.between(2, 5), early ? 30 : 100);
  if (!early || one_scenario || only_weak_) add(make_random, 0, early ? 20 : 60);
  if (one_scenario) {
    Attempt& starving = add(make_starver, 0, 40);
    starving.effort = std::max(starving.effort, 1000 * count_calls(scenario_));
    if (!only_weak_) starving.endurance = draw_endurance(random_);
  }
}

void Explorer::plan() {
  deep_ = depth_ && may_go_deep_ && small_effort_ > deep_effort_ + kHeadStartOfSmallScenarios;
  deep_ ? void(attempts_ = depth_->plan(scenario_)) : plan_small();
  if (attempts_.empty()) return;
  std::ranges::reverse(attempts_);
  ++scenarios_;
  most_threads_ = std::max(most_threads_, scenario_.threads.size());
  for (const Steps& steps : scenario_.threads) most_ops_ = std::max(most_ops_, steps.size());
  most_prefill_ = std::max(most_prefill_, scenario_.prefill.size());
  most_keys_ = std::max(most_keys_, largest_key(runner_.subject(), scenario_));
}

/// Runs an attempt until it is used up, and then drops it; or until a schedule fails.
std::optional<Counterexample> Explorer::run(Attempt& attempt) {
  const Memory& memory = runner_.state().memory;
  Trial trial{scenario_, {}, attempt.weak || always_weak_ ? rules_ : rules_.under(Consistency::sc)};
  trial.rules.reuse_memory = attempt.reuse_memory;
  trial.rules.endurance = attempt.endurance;
  const std::uint64_t effort = runner_.effort();
  const std::uint64_t uncounted = runner_.journal().tally().rounds - schedules_;
  const RunResult result = runner_.search(trial, *attempt.strategy, [&] {
    schedules_ = runner_.journal().tally().rounds - uncounted;
    trial.rules.sharing = memory.sharing_seen();
    return !over() && runner_.effort() - effort < attempt.effort && attempt.schedules-- != 0;
  });
  schedules_ = runner_.journal().tally().rounds - uncounted;
  if (!result.failed()) {
    attempts_.pop_back();
    return std::nullopt;
  }
  Counterexample found{std::move(trial), result};
  // The memory model has missed some accesses if sharing came to light only in this run.
  if (found.needs_memory_model() && memory.sharing_seen() != found.trial.rules.sharing)
    return std::nullopt;
  if (!runner_.confirm(found)) return std::nullopt;
  if (deep_ && depth_->is_past_a_limit(found)) {
    attempts_.clear();
    return std::nullopt;
  }
  if (deep_) runner_.repeat(found.trial);  // Callers expect the failure in the journal.
  return found;
}

std::optional<Counterexample> Explorer::next() {
  if (prover_) {
    const std::uint64_t uncounted = runner_.journal().tally().rounds - schedules_;
    return prover_->next([&] {
      schedules_ = runner_.journal().tally().rounds - uncounted;
      return !over();
    });
  }
  while (!over()) {
    const std::uint64_t effort = runner_.effort();
    const std::uint64_t rounds = runner_.journal().tally().rounds;
    if (attempts_.empty()) plan();
    schedules_ += runner_.journal().tally().rounds - rounds;
    std::optional<Counterexample> found = attempts_.empty() ? std::nullopt : run(attempts_.back());
    (deep_ ? deep_effort_ : small_effort_) += runner_.effort() - effort;
    if (found) return found;
  }
  return std::nullopt;
}

std::string Explorer::coverage() const {
  std::string text;
  if (prover_) {
    text = ": " + prover_->coverage();
  } else if (!runner_.subject().is_program) {
    text = fmt::format(" of {} with up to {} of {}",
                       counted(fixed_ != nullptr ? 1 : scenarios_, "scenario"),
                       counted(most_threads_, "thread"), counted(most_ops_, "operation"));
  }
  if (most_prefill_ > 8) text += ", after up to " + grouped(most_prefill_);
  if (most_keys_ != 0)
    text += "; at most " + counted(static_cast<std::uint64_t>(most_keys_), "key");
  constexpr std::array kModels{"; sequentially consistent interleavings only",
                               "; x86's memory model", "; C++20 memory model"};
  return text + kModels[static_cast<std::size_t>(rules_.consistency())];
}

}  // namespace linpoint::detail
