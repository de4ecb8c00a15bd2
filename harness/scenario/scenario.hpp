// What the threads of one round do.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

#include <boost/container/small_vector.hpp>

#include "checker/base/random.hpp"
#include "harness/subject/definition.hpp"

namespace linpoint::detail {

struct Step {
  boost::container::small_vector<std::int64_t, 3> args{};
  std::uint32_t method = 0;
  friend bool operator==(const Step&, const Step&) = default;
};

using Steps = std::vector<Step>;

/// Thread 0 makes a fresh object and prefills it. Then all threads run together. Then the closer
/// drains it or looks at every key, so that whatever was lost shows in the history.
struct Scenario {
  Steps prefill;
  std::vector<Steps> threads;
  Steps closing;  // A run of takes stops at the first that finds nothing.
  int closer = 0;

  friend bool operator==(const Scenario&, const Scenario&) = default;
};

inline constexpr int kMostPrefill = 1024;
/// For the long part of a scenario in long_scenarios.hpp.
inline constexpr int kMostLongCalls = 8192;

inline constexpr int kUsualBatch = 3;
inline constexpr int kMostBatch = 40;
/// For all the batches that a scenario adds, not counting the first value of each.
inline constexpr int kMostBatchedValues = 20'000;

struct Shape {
  int threads;            // The subject must allow so many.
  int ops;                // For each thread.
  int prefill = 0;        // The most operations before those; 0 for a few.
  bool shuffled = false;  // Whether added values come in random order, or in rising order.
  /// If true, only a pure producer or a pure consumer makes calls that wait. `Relief` needs that.
  bool for_relief = false;
};

/// For `Shape::prefill`: past the first few doublings or blocks of a growing structure.
inline int deep_prefill(const Definition& subject) {
  return std::clamp(subject.keys, 80, kMostPrefill);
}

/// Varies the mix of operations, the depth of the prefill and the number of keys.
void generate(const Definition& subject, Shape shape, Random& random, Scenario& scenario);

inline bool takes(Role role) { return role == Role::take || role == Role::drain; }

std::optional<std::uint32_t> first_with(const Definition& subject, Role role);
/// A call in which each argument has its least value, and a batch has one value.
Step plain_step(const Definition& subject, std::uint32_t method);
/// What a thread can do with a lock: an acquire and its release, or an unchecked call.
std::vector<Steps> lock_moves(const Definition& subject);

/// The arguments that are all different, such as those of a container's adds.
std::vector<std::int64_t*> added_values(const Definition& subject, Scenario& scenario);
std::size_t count_values(const Definition& subject, const Scenario& scenario);
/// Renumbers the added values from 1, keeping their order.
void renumber_values(const Definition& subject, Scenario& scenario);

/// `for_each_step` and `count_calls` leave out the closing phase.
template <class AnyScenario, class Visit>
void for_each_step(AnyScenario& scenario, Visit visit) {
  std::ranges::for_each(scenario.prefill, visit);
  for (auto& steps : scenario.threads) std::ranges::for_each(steps, visit);
}
std::size_t count_calls(const Scenario& scenario);
/// 0 if no call has a key.
int largest_key(const Definition& subject, const Scenario& scenario);

/// Empty if the subject allows the scenario: its thread count, its sides, and locks in pairs.
std::string why_not_allowed(const Definition& subject, const Scenario& scenario);

/// Works out the closing phase from the rest.
void close(const Definition& subject, Scenario& scenario);

}  // namespace linpoint::detail
