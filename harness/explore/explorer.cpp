#include "harness/explore/explorer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "checker/base/text.hpp"

namespace linpoint::detail {
namespace {

constexpr int kMostVariedThreads = 4;
constexpr int kMostVariedOps = 6;
constexpr std::uint64_t kUnlimited = UINT64_MAX;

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

Rules rules_for(const Definition& subject, const RunOptions& options) {
  for (const std::string& memory : {options.memory, subject.memory}) {
    if (memory != "c++" && memory != "sc")
      throw Error(fmt::format("there is no memory model '{}', only c++ and sc", memory));
  }
  const auto* const name = std::ranges::find(kRacePolicyNames, options.races);
  if (name == kRacePolicyNames.end())
    throw Error(
        fmt::format("there is no policy '{}' for races, only auto, strict and off", options.races));
  Rules rules{.stale_reads = options.memory != "sc" && subject.memory != "sc",
              .races = static_cast<RacePolicy>(name - kRacePolicyNames.begin())};
  if (!rules.stale_reads && rules.races == RacePolicy::automatic) rules.races = RacePolicy::off;
  return rules;
}

Explorer::Explorer(Runner& runner, const RunOptions& options, const Scope& scope)
    : runner_(runner),
      options_(options),
      rules_(scope.rules),
      fixed_(scope.scenario),
      only_weak_(scope.only_weak),
      sizes_(runner.model()),
      random_(*options.seed),
      deadline_(now() + options.seconds),
      most_schedules_(options.rounds != 0 ? options.rounds : kUnlimited) {
  for (const StrategyType& type : strategy_types()) {
    if (type.name == options.strategy) only_ = &type;
  }
  if (only_ == nullptr && options.strategy != "auto")
    throw Error(fmt::format("there is no strategy '{}'", options.strategy));
}

void Explorer::limit(std::uint64_t schedules) {
  most_schedules_ =
      std::min(options_.rounds != 0 ? options_.rounds : kUnlimited, schedules_ + schedules);
}

bool Explorer::over() {
  if (schedules_ % 16 == 1) out_of_time_ = now() > deadline_;
  return out_of_time_ || schedules_ >= most_schedules_;
}

/// Sizes grow with the number of scenarios tried, not with time, so a seed means the same
/// everywhere. Small ones keep coming: most bugs need two threads and a few operations.
void Explorer::draw_scenario() {
  const int level = static_cast<int>(std::bit_width(scenarios_++ / 16));
  const bool small = only_ != nullptr && only_->finite;
  int threads = random_.percent(level < 3 ? 100 : 60)
                    ? 2
                    : random_.between(3, level < 6 || small ? 3 : kMostVariedThreads);
  threads = sizes_.threads(threads, std::max(1, options_.ops));
  threads = runner_.subject().allowed_threads(options_.threads != 0 ? options_.threads : threads);
  const int most_ops = std::min(2 + level / 2, small ? (threads > 2 ? 2 : 3) : kMostVariedOps);
  const int ops =
      options_.ops != 0 ? options_.ops : random_.between(1, sizes_.ops(most_ops, threads));
  if (fixed_ != nullptr) {
    scenario_ = *fixed_;
  } else {
    // Deep scenarios are slow, so they are few. Two in a row get both kinds of heap.
    const bool deep = only_ == nullptr && options_.ops == 0 && level >= 3 && scenarios_ % 48 < 2;
    generate(runner_.subject(),
             {threads, ops, deep ? deep_prefill(runner_.subject()) : 0,
              runner_.model().orders_by_value()},
             random_, scenario_);
  }
  most_threads_ = std::max(most_threads_, static_cast<int>(scenario_.threads.size()));
  for (const Steps& steps : scenario_.threads)
    most_ops_ = std::max(most_ops_, static_cast<int>(steps.size()));
}

void Explorer::plan() {
  draw_scenario();
  planned_sharing_ = runner_.execution().memory().sharing_seen();
  // The default leaves unusual answers to the random strategies, which reach them sooner.
  const int unusual_answers = only_ != nullptr || fixed_ != nullptr ? 1 : 0;
  const bool reuse = scenarios_ % 2 == 0;
  const auto add = [&](auto make, int preemptions, std::uint64_t schedules, bool reuse_memory,
                       bool weak = true) {
    attempts_.insert(attempts_.begin(),
                     Attempt{make({random_.next(), preemptions, unusual_answers}), schedules,
                             reuse_memory, weak});
  };
  const bool one_scenario = fixed_ != nullptr || runner_.subject().is_program;
  if (only_ != nullptr && only_->finite) {
    add(only_->make, options_.preemptions, kUnlimited, false);
    add(only_->make, options_.preemptions, kUnlimited, true);
  } else if (only_ != nullptr) {
    add(only_->make, options_.preemptions, 1000, reuse);
  } else if (one_scenario && !only_weak_ && scenarios_ <= 6) {
    add(make_exhaustive, static_cast<int>(scenarios_ + 1) / 2, 5000, reuse);
    add(make_random, 0, 500, reuse);
  } else {
    const bool early = scenarios_ <= 32;
    if (!only_weak_ && !one_scenario) add(make_exhaustive, 1, 150, reuse, false);
    add(make_pct, early ? 2 : random_.between(2, 5), early ? 30 : 100, reuse);
    if (!early || only_weak_) add(make_random, 0, early ? 20 : 60, reuse);
  }
}

std::optional<Counterexample> Explorer::next() {
  while (!over()) {
    if (attempts_.empty()) plan();
    Attempt& attempt = attempts_.back();
    const Memory& memory = runner_.execution().memory();
    Trial trial{scenario_, {}, attempt.weak ? rules_ : rules_.sequentially_consistent()};
    trial.rules.reuse_memory = attempt.reuse_memory;
    const std::uint64_t before = runner_.journal().tally().rounds - schedules_;
    const RunResult result = runner_.search(trial, *attempt.strategy, [&] {
      schedules_ = runner_.journal().tally().rounds - before;
      trial.rules.sharing = memory.sharing_seen();
      return !over() && attempt.schedules-- != 0;
    });
    schedules_ = runner_.journal().tally().rounds - before;
    if (result.failed()) {
      Counterexample found{std::move(trial), result};
      // The memory model has missed some accesses if sharing came to light only in this run.
      if (found.needs_memory_model() && memory.sharing_seen() != found.trial.rules.sharing)
        continue;
      if (runner_.confirm(found)) return found;
      continue;
    }
    attempts_.pop_back();
    if (attempts_.empty() && !over() && memory.sharing_seen() == planned_sharing_) ++exhausted_;
  }
  return std::nullopt;
}

std::string Explorer::coverage() const {
  std::string text = fmt::format("{} of {} with up to {} of {}", counted(schedules_, "schedule"),
                                 counted(fixed_ != nullptr ? 1 : scenarios_, "scenario"),
                                 counted(static_cast<std::uint64_t>(most_threads_), "thread"),
                                 counted(static_cast<std::uint64_t>(most_ops_), "operation"));
  if (runner_.subject().is_program) text = counted(schedules_, "schedule");
  if (only_ != nullptr && only_->finite) {
    text += fmt::format(", {} of them exhausted at {}", grouped(exhausted_),
                        counted(static_cast<std::uint64_t>(options_.preemptions), "preemption"));
  }
  return text + (rules_.stale_reads ? "; C++20 memory model"
                                    : "; sequentially consistent interleavings only");
}

}  // namespace linpoint::detail
