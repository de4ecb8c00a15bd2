// Seeded random histories of maps, sets and locks, from threads that a simulated scheduler runs.
// Unlike in generator.hpp, a call may wait for a lock, and a thread may stall for long inside one.
#pragma once

#include <string>
#include <vector>

#include "checker/base/random.hpp"
#include "checker/history/history.hpp"

namespace linpoint::detail::testing {

struct Workload {
  std::string model;
  Value params = {};
  std::vector<std::string> calls = {};  // Drawn evenly. A lock's holder releases unasked.
  int operations = 8;
  int threads = 3;
  int keys = 1;
  int values = 2;
  int stall_percent = 0;    // The chance at each step that its thread then sleeps for long.
  int pending_percent = 0;  // The thread of such a call goes on under another name.
  int tick = 1;             // Stamps are divided by this. Each step takes 1.
  int faults = 0;           // How many calls get a wrong result, or a lock that they should not.
  bool any_thread_releases = false;
};

HistoryData simulate(const Workload& workload, Random& random);

}  // namespace linpoint::detail::testing
