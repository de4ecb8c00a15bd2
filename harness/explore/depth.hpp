// Finds the states in which a structure does something rare, and starts threads there.
//
// One thread makes a long run of calls, while an observer notes which sites each call passes. A
// call whose sites, or whose length, few others share is where a block fills up, a table grows or a
// batch is freed. Each such kind of call gets scenarios that stop just before it. The runs grow
// longer as long as they stay cheap beside the effort spent so far.
//
// A structure may have limits that its subject never declared, such as a fixed array. So every
// scenario here is first run one call at a time. If that goes wrong, the scenario is too large for
// the structure, which is no finding, and later ones stay smaller.
#pragma once

#include <map>

#include <linpoint/run.hpp>

#include "harness/explore/attempt.hpp"
#include "harness/explore/runner.hpp"
#include "harness/scenario/long_scenarios.hpp"

namespace linpoint::detail {

/// How long the scheduler holds back, for a run in which a thread is to be starved.
Endurance draw_endurance(Random& random);

class Depth {
 public:
  Depth(Runner& runner, const RunOptions& options);

  /// The next scenario, with what to try on it. There are no attempts if it proved too large.
  std::vector<Attempt> plan(Scenario& scenario);
  /// Whether a failure of such a scenario, which is still in the journal, only shows a limit.
  bool is_past_a_limit(const Counterexample& found);

  /// Empty unless a limit was met.
  const std::string& warning() const { return warning_; }

 private:
  struct RareCall {
    std::shared_ptr<const Scenario> sequential;
    std::size_t call;
    int tries = 0;
  };

  LongShape shape(int calls);
  void probe();
  std::optional<Scenario> around_a_rare_call();
  /// Runs whole calls in the order of these threads, and notes a limit if that fails.
  bool goes_wrong_alone(const Scenario& scenario, std::vector<int> order,
                        Observer* observer = nullptr);
  bool is_promised(const Scenario& scenario) const;

  Runner& runner_;
  const RunOptions& options_;
  Random random_;
  bool custom_;  // The model may be slow on any long history.
  int most_calls_;
  int most_keys_;
  std::string warning_;

  std::uint64_t plans_ = 0;
  int probe_calls_ = 32;
  std::uint64_t next_growth_ = 0;  // The runner's effort at which probes may double.
  std::shared_ptr<const Scenario> latest_probe_;
  std::map<std::uint64_t, std::size_t> by_signature_;
  std::vector<RareCall> rare_calls_;
};

}  // namespace linpoint::detail
