// Judges a run that was made without regard to the real-time order of its calls.
//
// Such a run stands for an execution that allows many orders of invokes and responses. It is enough
// to check the history under the strictest of them (see proof/strictest_orders.hpp). Many
// executions have the same results and allow the same orders, so the verdict is cached by those.
#pragma once

#include "harness/explore/runner.hpp"
#include "harness/proof/call_watcher.hpp"

namespace linpoint::detail {

class RealTime {
 public:
  enum class Finding : std::uint8_t {
    legal,
    /// Under some order that the execution may allow.
    illegal,
    /// The execution allows no order, as when two threads each miss the other's previous call.
    impossible,
  };

  static bool can_judge(const Scenario& scenario) {
    return count_calls(scenario) - scenario.prefill.size() <= kMostOrderedCalls;
  }
  RealTime(Runner& runner, const Scenario& scenario, const Reduction& search);

  /// This must be an observer of each of the search's runs.
  CallWatcher& watcher() { return watcher_; }
  // These two are for the latest run, whose results must still be in the journal. They overwrite
  // its stamps.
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
