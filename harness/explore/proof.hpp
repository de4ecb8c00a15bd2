// How far a search of every execution has got, and how to say so.
#pragma once

#include "checker/base/values.hpp"
#include "harness/proof/bounds.hpp"
#include "harness/scenario/enumeration.hpp"

namespace linpoint::detail {

struct Proof {
  enum Of : std::uint8_t { scenarios, one_scenario, program };

  Of of = scenarios;
  /// The largest complete size for each number of threads. One scenario counts as one size.
  std::vector<ScenarioSize> sizes = {};
  Bounds bounds = {};
  int preemptions = -1;         // Unless -1, the search was within so many.
  std::uint64_t cut_short = 0;  // Scenarios whose search could not be exact.
  std::string part = {};        // Such as "part 1 of 2", if other shards have the other scenarios.

  void complete(ScenarioSize size);
  /// Combines two parts of one search. A size stays complete only if both parts have completed it.
  void meet(const Proof& other);

  /// Such as "all scenarios of 2 threads × 2 calls", with the bounds that left anything out.
  std::string text() const;
  /// A shorter form of `text`, such as ", and every execution of 2 threads × 2 calls". Empty if no
  /// size is complete.
  std::string brief_text() const;
  /// The sizes and the bounds, as a phrase that qualifies the verdict of a pass. Empty if there are
  /// none.
  std::string limits_text() const;

  Value encode() const;
  static Proof decode(Value value);
};

inline bool covers(ScenarioSize larger, ScenarioSize smaller) {
  return larger.threads == smaller.threads && larger.calls >= smaller.calls;
}

}  // namespace linpoint::detail
