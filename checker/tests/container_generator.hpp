// Seeded random histories of containers with batches, waits and counts.
#pragma once

#include "checker/tests/generator.hpp"

namespace linpoint::detail::testing {

/// Which calls a history has besides plain adds and takes.
struct CallMix {
  int batch_percent = 0;
  int count_percent = 0;  // `size` and `empty`.
  int waiting = 0;        // Calls that wait for good at the end; rightly, unless there is damage.
  bool work_stealing = false;  // In a deque: thread 0 uses the back, and the others the front.
  bool threadless = false;
};

/// The elements of a batch take effect at separate moments, unless the params say otherwise.
HistoryData generate_container(const Recipe& recipe, const CallMix& mix, Random& random);

}  // namespace linpoint::detail::testing
