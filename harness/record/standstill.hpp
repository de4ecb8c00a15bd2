// A run comes to a standstill when every call that is open is one that waits for a value or for
// room. That is right if the container is empty or full, as the returned calls have left it.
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
  none,   // No call is open, or one that should not wait at all.
  right,  // Every open call has reason to wait.
  wrong,
};

/// This neither allocates nor locks.
Standstill standstill_in(const Definition& subject, const Journal& journal);

/// Records that the open calls wait for good, so that the checker asks whether they should.
void mark_waiting(const Journal& journal);

}  // namespace linpoint::detail
