// A strategy decides who runs next, and for how long. To add one, write its file and list it in
// strategy.cpp.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "checker/base/random.hpp"

namespace linpoint::detail {

using ThreadSet = std::uint64_t;  // A bit for each thread.

inline ThreadSet only(int thread) { return ThreadSet{1} << thread; }
int random_member(ThreadSet threads, Random& random);

/// A thread runs until it has taken `steps` steps, or blocks, spins or ends.
struct Turn {
  static constexpr std::uint32_t kUnlimited = UINT32_MAX;
  int thread;
  std::uint32_t steps = kUnlimited;
  friend bool operator==(const Turn&, const Turn&) = default;
};

using Schedule = std::vector<Turn>;

struct Moment {
  ThreadSet ready;    // Never empty.
  int preempted;      // The thread whose steps ran out, or -1.
  std::uint32_t ran;  // The steps of the last turn.
  bool alone;         // Every other thread has ended.
};

class Strategy {
 public:
  virtual ~Strategy() = default;
  /// Starts a schedule. False if there is none left.
  virtual bool begin() = 0;
  virtual Turn next(const Moment& moment) = 0;
  virtual void end(std::uint32_t /*steps of the last turn*/) {}
};

struct StrategyOptions {
  std::uint64_t seed;
  int preemptions;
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
/// One schedule: `turns`, as far as they fit, then each thread to its end.
std::unique_ptr<Strategy> make_replay(Schedule turns);

}  // namespace linpoint::detail
