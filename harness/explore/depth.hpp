// Makes large scenarios, which start the threads just where a structure does something rare.
//
// In a *probe*, one thread makes a long series of calls, while an observer notes which sites each
// call passes and how many steps it takes. A call that differs from most others is *rare*: it is
// where a block fills up, a table grows or a batch is freed. For each kind of rare call, we make
// scenarios whose prefill stops just before it. Probes get longer as the search goes on.
//
// A structure may have a limit that its subject never declared, such as a fixed array. So every
// scenario here is first run one call at a time. If that goes wrong, the scenario may just be too
// large for the structure. That is not reported as a failure, and later scenarios stay smaller. But
// if a container copes with a far larger scenario, it has no such limit, and the failure is a bug.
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
  // These three return nothing if they cannot make such a scenario yet.
  std::optional<Scenario> around_a_rare_call();
  std::optional<Scenario> lopsided();
  /// The same scenario, with new calls for some thread other than `kept`.
  std::optional<Scenario> variation(const Scenario& scenario, int kept);

  /// Whether a scenario is within the structure's limits. This runs it, unless it is small.
  bool fits(const Scenario& scenario);
  /// Whether a failure only shows that its scenario is too large for the structure. The failing run
  /// must still be in the journal.
  bool is_past_a_limit(const Counterexample& found);

  /// The latest scenario that failed with one call at a time although it is within the structure's
  /// limits, and the order in which its threads made their calls. Each is returned only once.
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
  /// Runs one whole call at a time, of the threads in `order`. If that fails, it records either a
  /// limit, and returns true, or a bug for `take_finding`.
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
