#include "harness/explore/prover.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "checker/base/text.hpp"
#include "harness/explore/explorer.hpp"

namespace linpoint::detail {
namespace {

bool covers(ScenarioSize larger, ScenarioSize smaller) {
  return larger.threads == smaller.threads && larger.calls >= smaller.calls;
}

std::string size_text(ScenarioSize size) {
  return fmt::format("{} × {}", counted(static_cast<std::uint64_t>(size.threads), "thread"),
                     counted(static_cast<std::uint64_t>(size.calls), "call"));
}

}  // namespace

Prover::Prover(Runner& runner, const RunOptions& options, const Rules& rules,
               const Scenario* only_this)
    : runner_(runner),
      preemptions_(options.preemptions),
      bounded_(options.bound_preemptions || options.preemptions != RunOptions{}.preemptions),
      seed_(options.seed.value_or(0)),
      single_(only_this != nullptr || runner.subject().is_program),
      trial_{{}, {}, rules} {
  const Definition& subject = runner.subject();
  if (single_) {
    Random unused(0);
    if (only_this != nullptr) {
      trial_.scenario = *only_this;
    } else {
      generate(subject, {1, 1}, unused, trial_.scenario);
    }
    sizes_ = {{1, 1}};
    return;
  }
  const int most_threads = explore_threads(subject, options);
  sizes_ = growing_sizes(subject, options.threads != 0 ? most_threads : subject.allowed_threads(2),
                         {most_threads, explore_ops(options)});
  if (options.ops == 0) {
    const Sizes decidable(runner.subject(), runner.model());
    std::erase_if(sizes_, [&](ScenarioSize size) {
      return decidable.ops(size.calls, size.threads) != size.calls;
    });
  }
  std::ranges::reverse(sizes_);
}

std::optional<Counterexample> Prover::next(const std::function<bool()>& more) {
  const Execution& execution = runner_.execution();
  while (search_ != nullptr || next_scenario()) {
    // Accesses that have turned out to be shared were no switch points in the runs so far.
    const auto outdated = [&] {
      return execution.state().memory.sharing_seen() != trial_.rules.sharing;
    };
    bool stopped = false;
    Instruments instruments;
    if (reduction_ != nullptr) instruments.observers = {&reduction_->observer()};
    bool has_run = false;
    const RunResult result = runner_.search(
        trial_, *search_,
        [&] {
          if (std::exchange(has_run, true) && reduction_ == nullptr)
            scenario_cut_short_ |= execution.overruled();
          if (outdated()) return false;
          stopped = !more();
          return !stopped;
        },
        instruments);
    if (stopped) return std::nullopt;

    const bool restarts = outdated();
    std::optional<Counterexample> found;
    if (result.failed()) found = {trial_, result};
    if (found && ((restarts && found->needs_memory_model()) || !runner_.confirm(*found))) {
      scenario_cut_short_ |= !restarts;
      found.reset();
    }
    if (found) spoiled_.push_back(sizes_.back());
    if (restarts) {
      start_search(false, bounded_);
    } else if (!result.failed()) {
      finish_search();
    }
    if (found) return found;
  }
  return std::nullopt;
}

bool Prover::next_scenario() {
  for (; !sizes_.empty(); sizes_.pop_back()) {
    const ScenarioSize size = sizes_.back();
    const bool first = !std::exchange(size_begun_, true);
    if (first && !single_)
      enumeration_.emplace(runner_.subject(), size, runner_.model().orders_by_value());
    if (enumeration_ ? enumeration_->next(trial_.scenario) : first) {
      scenario_cut_short_ = false;
      start_search(false, bounded_);
      return true;
    }
    if (std::ranges::none_of(spoiled_, [&](ScenarioSize other) { return covers(size, other); })) {
      std::erase_if(completed_, [&](ScenarioSize other) { return covers(size, other); });
      completed_.push_back(size);
    }
    size_begun_ = false;
  }
  return false;
}

void Prover::start_search(bool reuse_memory, bool bounded) {
  trial_.rules.reuse_memory = reuse_memory;
  trial_.rules.sharing = runner_.state().memory.sharing_seen();
  reduction_ = nullptr;
  if (bounded) {
    search_ = make_exhaustive({seed_, preemptions_});
    return;
  }
  auto reduction = std::make_unique<Reduction>(runner_.execution(), trial_.rules, seed_);
  reduction_ = reduction.get();
  search_ = std::move(reduction);
}

void Prover::finish_search() {
  const bool reused = trial_.rules.reuse_memory;
  if (reduction_ != nullptr) {
    // Only long turns can show that a call which claims to finish alone does not.
    if (!reduction_->exact()) {
      scenario_cut_short_ = true;
      return start_search(reused, true);
    }
    const Reduction::Limits& met = reduction_->limits();
    limits_ = {limits_.mishaps || met.mishaps, limits_.stale_repeats || met.stale_repeats,
               limits_.spins || met.spins, limits_.seed || met.seed};
  }
  if (!reused && (reduction_ == nullptr || reduction_->could_reuse()))
    return start_search(true, reduction_ == nullptr);
  search_.reset();
  reduction_ = nullptr;
  if (!scenario_cut_short_) return;
  ++cut_short_;
  spoiled_.push_back(sizes_.back());
}

std::string Prover::bounds() const {
  if (bounded_) {
    return fmt::format(", with up to {} and 1 stale read or other unusual event",
                       counted(static_cast<std::uint64_t>(preemptions_), "preemption"));
  }
  std::vector<std::string> bounds;
  if (limits_.mishaps) {
    bounds.push_back(fmt::format("up to {} spurious failure, wake-up or timeout a thread",
                                 Reduction::kMostMishaps));
  }
  if (limits_.stale_repeats) {
    bounds.push_back(
        fmt::format("up to {} repeat of a stale read a call", Reduction::kMostStaleRepeats));
  }
  if (limits_.spins) bounds.emplace_back("spins and yields taken as waits");
  if (limits_.seed) bounds.emplace_back("one random seed");
  return bounds.empty() ? "" : ", with " + listed(bounds);
}

std::string Prover::coverage() const {
  std::string text;
  if (single_) {
    text = fmt::format("{} executions of the {}", incomplete() ? "not all" : "all",
                       runner_.subject().is_program ? "program" : "scenario");
  } else if (incomplete()) {
    text = "no size of scenario completed";
  } else {
    std::vector<ScenarioSize> sizes = completed_;
    std::ranges::sort(sizes, {}, &ScenarioSize::threads);
    std::vector<std::string> names(sizes.size());
    std::ranges::transform(sizes, names.begin(), size_text);
    text = "all scenarios of " + listed(names);
  }
  if (!incomplete()) text += bounds();
  if (cut_short_ != 0) {
    text += fmt::format(" ({} could not be exhausted, for long loops or runs that do not repeat)",
                        counted(cut_short_, "scenario"));
  }
  return text;
}

}  // namespace linpoint::detail
