// What the threads of one round do.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "checker/base/random.hpp"
#include "harness/subject/definition.hpp"

namespace linpoint::detail {

struct Step {
  std::array<std::int64_t, kMostArgs> args{};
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

struct Shape {
  int threads;            // The subject must allow so many.
  int ops;                // For each thread.
  int prefill = 0;        // The most operations before those; 0 for a few.
  bool shuffled = false;  // Whether added values come in random order, or in rising order.
};

/// For `Shape::prefill`: past the first few doublings or blocks of a growing structure.
inline int deep_prefill(const Definition& subject) {
  return std::clamp(subject.keys, 80, kMostPrefill);
}

/// Varies the mix of operations, the depth of the prefill and the number of keys.
void generate(const Definition& subject, Shape shape, Random& random, Scenario& scenario);

inline bool takes(Role role) { return role == Role::take || role == Role::drain; }

/// The arguments of a container's adds.
std::vector<std::int64_t*> added_values(const Definition& subject, Scenario& scenario);

/// Works out the closing phase from the rest.
void close(const Definition& subject, Scenario& scenario);

}  // namespace linpoint::detail
