// Finds the states in which a structure does something rare, and starts threads there.
//
// One thread makes a long run of calls, while an observer notes which sites each call passes. A
// call whose sites, or whose length, few others share is where a block fills up, a table grows or a
// batch is freed. Each such kind of call gets scenarios that stop just before it. The runs grow
// longer as long as they stay cheap beside the effort spent so far.
//
// A structure may have limits that its subject never declared, such as a fixed array. So every
// scenario here is first run one call at a time. If that goes wrong, the scenario may be too large
// for the structure, which is no finding, and later ones stay smaller. But a container that copes
// with a far larger scenario has no such limit, and then it is a bug.
#pragma once

#include <map>

#include <linpoint/run.hpp>

#include "harness/explore/runner.hpp"
#include "harness/scenario/long_scenarios.hpp"
#include "harness/tuning/tuning.hpp"

namespace linpoint::detail {

class Depth {
 public:
  Depth(Runner& runner, const RunOptions& options);

  /// Makes one long run, to find rare calls.
  void probe();
  // These give nothing if there is no such scenario yet.
  std::optional<Scenario> around_a_rare_call();
  std::optional<Scenario> lopsided();
  /// With new calls for some thread other than `kept`.
  std::optional<Scenario> variation(const Scenario& scenario, int kept);

  /// Whether a scenario is within the structure's limits. This runs it, unless it is small.
  bool fits(const Scenario& scenario);
  /// Whether a failure of such a scenario, which is still in the journal, only shows a limit.
  bool is_past_a_limit(const Counterexample& found);

  /// The latest scenario that went wrong within the limits, with one call at a time, and the order
  /// of its threads. Each is handed out once.
  std::optional<std::pair<Scenario, std::vector<int>>> take_finding() {
    return std::exchange(finding_, std::nullopt);
  }

  /// Empty unless a limit was met.
  const std::string& warning() const { return warning_; }

 private:
  struct RareCall {
    std::shared_ptr<const Scenario> sequential;
    std::size_t call;
    std::size_t spent = 0;  // In calls of its scenarios.
  };

  LongShape shape(int calls);
  /// Runs whole calls in the order of these threads, and notes a limit if that fails.
  bool goes_wrong_alone(const Scenario& scenario, std::vector<int> order,
                        Observer* observer = nullptr);
  Counterexample run_alone(const Scenario& scenario, std::vector<int> order,
                           Observer* observer = nullptr);
  bool is_promised(const Scenario& scenario) const;
  bool copes_with_more_than(const Scenario& scenario);

  Runner& runner_;
  const RunOptions& options_;
  Random random_;
  bool custom_;  // The model may be slow on any long history.
  int most_calls_;
  int most_keys_;
  std::string warning_;
  std::optional<std::pair<Scenario, std::vector<int>>> finding_;

  int probes_ = 0;
  int probe_calls_ = tuning().calls_of_first_probe;
  std::shared_ptr<const Scenario> latest_probe_;
  std::map<std::uint64_t, std::size_t> by_signature_;
  std::vector<RareCall> rare_calls_;
};

}  // namespace linpoint::detail
