// Judges the history of a run that ignored real time, under each of the strictest orders of calls
// that its execution allows. Many executions have the same results and allow the same orders, so
// each such pair is judged once.
#pragma once

#include "harness/explore/runner.hpp"
#include "harness/proof/call_watcher.hpp"

namespace linpoint::detail {

class RealTime {
 public:
  enum class Finding : std::uint8_t {
    legal,
    illegal,     // Under some order, which the execution may allow.
    impossible,  // It allows none, as when two threads each miss the other's previous call.
  };

  static bool can_judge(const Scenario& scenario) {
    return count_calls(scenario) - scenario.prefill.size() <= kMostOrderedCalls;
  }
  RealTime(Runner& runner, const Scenario& scenario, const Reduction& search);

  /// Must observe the search's runs.
  CallWatcher& watcher() { return watcher_; }
  // These are for the latest such run, whose results must be in the journal. They change its
  // stamps.
  Finding judge();
  /// A schedule that should give an illegal history with no other stale reads than `original` has.
  std::optional<Schedule> illegal_schedule(const Schedule& original);

 private:
  bool make_key();
  bool is_illegal(const CallOrder& order);

  Runner& runner_;
  CallWatcher watcher_;
  std::vector<CallBounds> bounds_;
  std::vector<std::uint64_t> key_;
  std::optional<InternTable> judged_;
  std::vector<Finding> findings_;
};

}  // namespace linpoint::detail
