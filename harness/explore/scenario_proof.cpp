#include "harness/explore/scenario_proof.hpp"

#include "harness/explore/future_reads.hpp"
#include "harness/strategies/strategy.hpp"
#include "harness/tuning/tuning.hpp"

namespace linpoint::detail {
namespace {

/// Effort on top of the run's own. Comparing the footprints of its steps takes quadratic time.
std::uint64_t effort_of_watching(std::uint64_t steps) { return 2 * steps + steps * steps / 64; }

}  // namespace

ScenarioProof::ScenarioProof(Runner& runner, Loops& loops, Scenario scenario, const Rules& rules,
                             const Options& options)
    : runner_(runner),
      loops_(loops),
      scenario_(std::move(scenario)),
      rules_(rules),
      options_(options),
      with_real_time_(!runner.subject().is_program && !RealTime::can_judge(scenario_)),
      rounds_(options.rounds) {
  start_pass(false);
}

// ---- Passes ----

void ScenarioProof::start_pass(bool reuse_memory) {
  trial_ = {scenario_, {}, is_bounded_ ? rules_ : Reduction::adapted(rules_)};
  trial_.rules.reuse_memory = reuse_memory;
  trial_.rules.sharing = runner_.state().memory.sharing_seen();
  loops_version_ = loops_.version();
  instruments_ = {};
  real_time_.reset();
  reduction_ = nullptr;
  if (is_bounded_) return void(search_ = make_exhaustive({options_.seed, options_.preemptions}));
  auto reduction =
      std::make_unique<Reduction>(runner_.state(), trial_.rules, loops_,
                                  Reduction::Options{options_.seed, rounds_, with_real_time_});
  reduction_ = reduction.get();
  search_ = std::move(reduction);
  instruments_.observers = reduction_->observers();
  if (with_real_time_ || runner_.subject().is_program) return;
  instruments_.observers.push_back(&real_time_.emplace(runner_, scenario_, *reduction_).watcher());
  instruments_.ignores_real_time = true;
}

void ScenarioProof::finish_pass() {
  const bool is_exact = reduction_ == nullptr || reduction_->exact();
  if (reduction_ != nullptr) bounds_.add(reduction_->bounds());
  is_cut_short_ |= !is_exact;
  if (!trial_.rules.reuse_memory &&
      (reduction_ == nullptr || (!is_cut_short_ && reduction_->could_reuse())))
    return start_pass(true);
  const bool has_failed = std::exchange(is_cut_short_, false);
  const Bounds bounds = std::exchange(bounds_, {});
  search_.reset();
  if (!has_failed && is_bounded_ == options_.is_bounded) covered_ = bounds;
  if (is_bounded_) return;
  if (is_exact && bounds.rounds != 0 && rounds_ < tuning().most_rounds_of_a_spin) {
    if (covered_ && end_of_spins_ == UINT64_MAX)
      end_of_spins_ = runner_.effort() + options_.effort_on_spins;
    rounds_ *= tuning().growth_of_rounds;
    return start_pass(false);
  }
  if (covered_ || !options_.falls_back) return;
  is_bounded_ = true;
  start_pass(false);
}

/// Accesses that have turned out to be shared were no switch points in the runs so far, and a loop
/// that has come to light was followed too far.
bool ScenarioProof::is_outdated() const {
  return runner_.state().memory.sharing_seen() != trial_.rules.sharing ||
         loops_.version() != loops_version_;
}

std::optional<Counterexample> ScenarioProof::next(const std::function<bool()>& more) {
  while (search_ != nullptr && more()) {
    if (has_spent_all_on_spins()) {
      search_.reset();
    } else if (!search_->begin()) {
      finish_pass();
    } else {
      const bool had_real_time = with_real_time_;
      std::optional<Counterexample> found = run_next();
      const bool lacked_accesses = runner_.state().memory.sharing_seen() != trial_.rules.sharing;
      if (found && ((lacked_accesses && found->needs_memory_model()) || !runner_.confirm(*found))) {
        is_cut_short_ = true;
        found.reset();
      }
      if (is_outdated() || with_real_time_ != had_real_time) {
        is_cut_short_ = false;
        start_pass(false);
      }
      if (found) return found;
    }
  }
  return std::nullopt;
}

// ---- Runs ----

/// The scheduler's own rules hold again once the steps of the latest run are over.
Trial ScenarioProof::ordinary(Schedule schedule) const {
  Trial trial{scenario_, std::move(schedule), trial_.rules};
  if (reduction_ != nullptr)
    trial.rules.fairness_delay = FairnessDelay::for_steps(reduction_->length());
  return trial;
}

std::optional<Counterexample> ScenarioProof::if_it_fails(Trial trial) {
  const RunResult result = runner_.run_once(trial, *make_replay(trial.schedule), {});
  return result.failed() ? std::optional(Counterexample{std::move(trial), result}) : std::nullopt;
}

std::optional<Counterexample> ScenarioProof::run_next() {
  if (real_time_) real_time_->watcher().begin_run();
  // An audit of orders relies on the reruns in which a load returns a later store.
  if (rules_.load_buffering) runner_.renew_reruns();
  runner_.load(scenario_);
  const RunResult result = runner_.run_next(trial_, *search_, instruments_);
  if (reduction_ == nullptr) {
    is_cut_short_ |= runner_.execution().overruled();
    return judge(result);
  }
  runner_.add_effort(effort_of_watching(reduction_->length()));
  const bool is_abandoned = runner_.state().scheduler.stop_reason() == StopReason::abandoned;
  std::optional<Counterexample> found;
  if (!is_abandoned) {
    found = judge(result);
  } else if (reduction_->is_stuck()) {
    found = let_loops_run();
  }
  if (found || reduction_->test_of_a_claim().empty()) return found;
  return if_it_fails(ordinary(reduction_->test_of_a_claim()));
}

/// The scheduler tells a livelock from calls that are right to wait, and both from a long loop.
std::optional<Counterexample> ScenarioProof::let_loops_run() {
  const auto responses = [&] {
    return std::ranges::count(runner_.journal().records(), Record::kUnset, &Record::response);
  };
  const auto before = responses();
  const RunResult result = runner_.repeat(ordinary(runner_.execution().schedule()),
                                          {.ignores_real_time = real_time_.has_value()});
  if (runner_.state().scheduler.stop_reason() != StopReason::finished && responses() == before)
    return judge(result);
  is_cut_short_ = true;
  return result.failed() ? if_it_fails(ordinary(runner_.execution().schedule())) : std::nullopt;
}

std::optional<Counterexample> ScenarioProof::judge(RunResult result) {
  const Schedule& schedule = runner_.execution().schedule();
  if (!real_time_) {
    if (result.failed()) return Counterexample{ordinary(schedule), result};
  } else {
    const RealTime::Finding finding = real_time_->judge();
    if (finding == RealTime::Finding::impossible) return std::nullopt;
    const bool has_stopped = result.racy || result.stop != StopReason::finished;
    if (has_stopped || finding == RealTime::Finding::illegal) {
      const std::optional<Schedule> reordered =
          has_stopped ? std::nullopt : real_time_->illegal_schedule(schedule);
      std::optional<Counterexample> found = if_it_fails(ordinary(reordered.value_or(schedule)));
      with_real_time_ = !found;
      return found;
    }
  }
  if (!runner_.has_reruns(trial_.rules)) return std::nullopt;
  Trial trial = ordinary(schedule);
  result = try_future_reads(runner_, trial);
  return result.failed() ? std::optional(Counterexample{std::move(trial), result}) : std::nullopt;
}

}  // namespace linpoint::detail
