// The strategies that make a run's choices. To add one, write its file and list it in strategy.cpp.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "checker/base/random.hpp"
#include "harness/execution/choices.hpp"

namespace linpoint::detail {

int random_member(const ThreadSet& threads, Random& random);

struct StrategyOptions {
  std::uint64_t seed;  // For `exhaustive`, this is the subject's random seed in every schedule.
  int preemptions;
  int unusual_answers = 1;     // The most that `exhaustive` gives in one schedule.
  std::uint32_t length = 16;   // A guess at the steps of a schedule, for `pct` to start with.
  int doublings_of_turns = 4;  // For `random`, whose turns are up to 3, 6, 12, ... steps long.
};

struct StrategyType {
  std::string name;
  std::unique_ptr<Strategy> (*make)(const StrategyOptions&);
  bool finite;  // It runs out of schedules.
};

const std::vector<StrategyType>& strategy_types();

std::unique_ptr<Strategy> make_random(const StrategyOptions& options);
std::unique_ptr<Strategy> make_pct(const StrategyOptions& options);
std::unique_ptr<Strategy> make_exhaustive(const StrategyOptions& options);
/// One schedule: each entry of `threads` in turn makes one whole call. After that, each thread runs
/// to its end.
std::unique_ptr<Strategy> make_serial(std::vector<int> threads);
/// One schedule: makes these choices, as far as they fit. After that, each thread runs to its end.
std::unique_ptr<Strategy> make_replay(Schedule choices);
/// Makes the choices of `start` for the first `length` accesses of each run, and leaves the rest to
/// `then`. `accesses` must be the run's own counter.
std::unique_ptr<Strategy> make_detour(const Schedule& start, std::uint64_t length,
                                      const std::uint64_t& accesses,
                                      std::unique_ptr<Strategy> then);

}  // namespace linpoint::detail
