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

/// A scenario for a probe. Its prefill is one long series of calls, which grows the structure, adds
/// and takes in turn, or fills and then empties it. If threads have sides, the consumer's calls go
/// to the last thread.
Scenario sequential_scenario(const Definition& subject, LongShape shape, Random& random);

/// A scenario that adds `values` values to a container, one by one. The first `head_start` of them
/// are in the prefill, and the last thread takes that many out. Nothing if the subject is not a
/// container, or cannot have so many values.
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
