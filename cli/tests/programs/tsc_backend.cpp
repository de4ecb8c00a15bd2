// Must be reported: the backend uses a Source that main has deleted with a record still queued.
// -DFIXED must pass, with no livelock: the backend holds a record only until its time stamp,
// converted from the cycle counter, is past.
#include <atomic>
#include <chrono>
#include <cstdint>
#include <thread>
#include "cycles.hpp"

static int64_t wall() { return std::chrono::system_clock::now().time_since_epoch().count(); }
struct Source {
  int written = 0;
};

int main() {
  // Measure the counter's rate over 10 ms.
  const int64_t first_wall = wall(), first_tick = cycles();
  int64_t last_wall, last_tick;
  do last_wall = wall(), last_tick = cycles();
  while (last_wall - first_wall < 10000000);
  const double ns_per_tick = double(last_wall - first_wall) / double(last_tick - first_tick);
  // Pair the counter with the wall clock, from a sample that was not interrupted; a few dozen
  // cycles is usual.
  int64_t base_tick = 0, base_wall = 0;
  for (int tries = 0; tries < 8 && base_tick == 0; ++tries) {
    const int64_t before = cycles(), now = wall(), after = cycles();
    if (after - before < 2500) base_tick = after, base_wall = now;
  }
  Source* source = new Source;
  std::atomic<int64_t> stamp{0};
  std::atomic<bool> flushed{false};
  std::thread backend([&, source] {
    while (stamp == 0 || base_wall + int64_t((stamp - base_tick) * ns_per_tick) >= wall())
      std::this_thread::sleep_for(std::chrono::nanoseconds(500));
#ifndef FIXED
    flushed = true;
#endif
    ++source->written;  // shown
    flushed = true;
  });
  stamp = cycles();
  while (!flushed) std::this_thread::yield();
  delete source;  // shown
  backend.join();
  return 0;
}
