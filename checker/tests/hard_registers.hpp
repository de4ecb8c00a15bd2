// Register histories as Jepsen makes them: few values, calls that time out, and many threads.
#pragma once

#include "checker/base/random.hpp"
#include "checker/history/history.hpp"

namespace linpoint::detail::testing {

struct RegisterLoad {
  int operations;
  int threads;
  int values;
  int timeout_percent;  // Half of those that time out never take effect.
  bool keyed = false;   // One key of a kv.
  int swap_percent = 0;
};

/// A linearizable history.
HistoryData hard_register(const RegisterLoad& load, Random& random);

/// Changes the result of one completed read to another value or to null, and returns its id; or
/// kNone if there is no such read.
Index plant_wrong_read(HistoryData& history, int values, Random& random);

}  // namespace linpoint::detail::testing
