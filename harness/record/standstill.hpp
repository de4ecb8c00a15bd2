// A run comes to a *standstill* when every open call is one that waits for a value or for room. A
// take is right to wait if the calls that have returned left the container empty, and an add if
// they left it full.
#pragma once

#include "harness/record/journal.hpp"

namespace linpoint::detail {

/// How many values a returned call has put in, or minus how many it has taken out.
std::int64_t values_moved(const Method& method, const Record& record);
/// The sum of that over the journal.
std::int64_t values_held(const Definition& subject, const Journal& journal);

/// Whether a call of a method that waits has reason to, in a container with so many values.
inline bool must_wait(const Definition& subject, const Method& method, std::int64_t held) {
  return method.role == Role::add ? held >= subject.capacity().value_or(kNever) : held <= 0;
}

enum class Standstill {
  none,   // No call is open, or some open call is of a kind that never waits.
  right,  // Every open call has reason to wait.
  wrong,
};

/// This neither allocates nor locks.
Standstill standstill_in(const Definition& subject, const Journal& journal);

/// Records that the open calls wait for good, so that the checker asks whether they should.
void mark_waiting(const Journal& journal);

}  // namespace linpoint::detail
