// Scenarios far larger than the usual ones, which reach a new block, a resize or a wrapped counter.
// They stay cheap to check, because only one or two threads make many calls.
#pragma once

#include "harness/scenario/scenario.hpp"

namespace linpoint::detail {

struct LongShape {
  int threads;  // The subject must allow so many.
  int calls;    // Of the long part.
  int keys;
  bool shuffled;  // As in `Shape`.
};

/// One thread's calls, as the prefill: it grows the structure, churns it, or fills and then empties
/// it. Where threads have sides, the last thread has the consumer's calls.
Scenario sequential_scenario(const Definition& subject, LongShape shape, Random& random);

/// Adds so many values to a container, one by one, after `head_start` that are taken out again if
/// the last thread runs first. Nothing if the subject is no container, or cannot have so many.
std::optional<Scenario> filling_scenario(const Definition& subject, std::size_t values,
                                         int head_start, Random& random);

/// A scenario that repeats `sequential` up to just before one of its calls, which then runs beside
/// others. `call` counts from the start of the prefill.
Scenario scenario_around(const Definition& subject, const Scenario& sequential, std::size_t call,
                         LongShape shape, Random& random);

/// One thread makes many calls, and the others few. Now and then two make many.
Scenario lopsided_scenario(const Definition& subject, LongShape shape, bool two_may_be_long,
                           Random& random);

/// The thread to hold, if one makes only a few calls beside another's many; or else -1.
int victim_of(const Scenario& scenario);

/// The same scenario, but one thread other than `kept` has a few new calls, on keys near those of
/// `kept`. Nothing if the subject does not allow what was drawn.
std::optional<Scenario> with_another_rival(const Definition& subject, Scenario scenario, int kept,
                                           LongShape shape, Random& random);

}  // namespace linpoint::detail
