// Lists every scenario up to a size, but only one of each group that differ by symmetry.
//
// The scenarios of T threads × N calls are those where:
// - Each of T threads makes from 1 to N calls, of any methods that it may call. If the subject has
//   producers and consumers, the threads are split between those two *sides* in every way that it
//   allows. A lock's threads make pairs of a lock and an unlock.
// - The prefill has up to N calls. They are of the method that fills the structure or, if it has
//   none, of any that changes it.
// - Keys are 1 and 2; stored and expected values are 0, 1 and 2; addends and the sizes of batches
//   are 1 and 2; any other argument takes the two lowest values of its range. Added values are all
//   different.
// - If an add cannot refuse, no more values are added than the subject has room for.
//
// Three symmetries are assumed:
// - Threads of one side are interchangeable, so their lists of calls come in sorted order.
// - Added values are interchangeable, so they are numbered as they come. But if the model orders by
//   value, they come in every order.
// - Only the order of keys matters, so 2 is never used without 1.
//
// The enumeration counts like an odometer, and keeps only its present scenario. With c possible
// calls, a size has on the order of c^(T N) / T! scenarios for each prefill.
#pragma once

#include "harness/scenario/scenario.hpp"

namespace linpoint::detail {

struct ScenarioSize {
  int threads;
  int calls;  // The most for each thread.
  friend bool operator==(const ScenarioSize&, const ScenarioSize&) = default;
};

/// The sizes that the subject allows within these limits, by their number of interleavings.
std::vector<ScenarioSize> growing_sizes(const Definition& subject, int least_threads,
                                        ScenarioSize most);

/// The scenarios of one size, less those of the size with as many threads and fewer calls.
class Enumeration {
 public:
  Enumeration(const Definition& subject, ScenarioSize size, bool orders_by_value);

  /// False if there is none left.
  bool next(Scenario& scenario);

 private:
  /// What a thread or the prefill can do next: one call, or a lock and an unlock.
  using Moves = std::vector<Steps>;

  /// The moves of one thread or of the prefill, as a number that counts through all sequences.
  struct Wheel {
    std::size_t side;  // In `moves_`.
    std::vector<std::size_t> digits;
  };

  void add_moves(std::uint32_t method);
  bool split_sides();
  bool turn(Wheel& wheel) const;
  bool turn_wheels();
  bool build(Scenario& scenario) const;
  bool fits(Scenario& scenario) const;

  const Definition& subject_;
  ScenarioSize size_;
  bool orders_by_value_;
  std::size_t most_moves_;
  std::array<Moves, 3> moves_;  // For the prefill, for producers or all threads, for consumers.
  int producers_ = 0;
  std::vector<Wheel> wheels_;         // The threads, and then the prefill.
  std::vector<std::int64_t> values_;  // Those that the present scenario adds.
};

}  // namespace linpoint::detail
