// Runs litmus programs through the memory model, under the real strategies. It calls `Execution` as
// the hooks would, and so needs no instrumented code.
#pragma once

#include <map>

#include "harness/tests/litmus.hpp"

namespace linpoint::litmus {

/// Whether some run with a given outcome was so.
struct Reached {
  bool racy = false;  // Under `RacePolicy::strict`.
};

enum class Search : std::uint8_t {
  reduction,  // To its end.
  sampling,   // Random walks and PCT, as the default strategy runs them.
};

/// Runs each program in a child process. Throws if a run does not finish.
std::vector<std::map<Outcome, Reached>> reached_by_model(const std::vector<Program>& programs,
                                                         Search search, bool on_x86 = false);

}  // namespace linpoint::litmus
