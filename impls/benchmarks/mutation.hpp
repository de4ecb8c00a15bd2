// What the lines that scripts/mutate plants call. Choosing the mutant is no access of the
// subject's.
#pragma once

#include <fcntl.h>
#include <unistd.h>

#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <mutex>

namespace mutation {

inline const int kChosen = std::getenv("MUTANT") != nullptr ? std::atoi(std::getenv("MUTANT")) : 0;
/// A file that gets the number of each mutant that is reached.
inline const char* const kLog = std::getenv("MUTANTS_REACHED");

[[gnu::noinline, gnu::no_sanitize("thread")]] inline bool is(int mutant) {
  static bool logged[1 << 16];  // Calls of std::array would be instrumented.
  if (kLog != nullptr && !logged[mutant]) {
    logged[mutant] = true;
    const int file = open(kLog, O_WRONLY | O_APPEND);
    dprintf(file, "%d\n", mutant);
    close(file);
  }
  return mutant == kChosen;
}

inline std::memory_order order(int mutant, std::memory_order written) {
  return is(mutant) ? std::memory_order_relaxed : written;
}

template <class Atomic, class T, class Desired>
bool load_and_store(Atomic& atomic, T& expected, Desired desired) {
  const T found = atomic.load();
  const bool matches = std::memcmp(&found, &expected, sizeof found) == 0;
  if (matches) atomic.store(desired);
  if (!matches) expected = found;
  return matches;
}

template <class Atomic, class T, class Desired, class... Orders>
bool cas_weak(int mutant, Atomic& atomic, T& expected, Desired desired, Orders... orders) {
  return is(mutant) ? load_and_store(atomic, expected, desired)
                    : atomic.compare_exchange_weak(expected, desired, orders...);
}

template <class Atomic, class T, class Desired, class... Orders>
bool cas_strong(int mutant, Atomic& atomic, T& expected, Desired desired, Orders... orders) {
  return is(mutant) ? load_and_store(atomic, expected, desired)
                    : atomic.compare_exchange_strong(expected, desired, orders...);
}

}  // namespace mutation
