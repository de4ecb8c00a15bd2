// Explores the instrumented subjects of this test program by name.
#pragma once

#include "checker/report/text.hpp"
#include "harness/explore/explore.hpp"
#include "harness/subject/registry.hpp"

namespace linpoint::testing {

/// Bounded by a count and not by time, so that a slow machine tries the same schedules.
inline RunOptions schedules(std::uint64_t count) {
  return {.seconds = 600, .seed = 1, .rounds = count, .save = "", .hang_seconds = 600};
}

inline Result explored(const std::string& name, const RunOptions& options) {
  using namespace detail;
  return to_result(
      or_error(name, true, [&] { return detail::explore(*find_subjects(name)[0], options); }));
}

}  // namespace linpoint::testing
