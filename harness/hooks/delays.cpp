#include "harness/hooks/delays.hpp"

#include <atomic>

#include "checker/base/host.hpp"
#include "checker/base/random.hpp"
#include "harness/platform/platform.hpp"
#include "harness/process/pause.hpp"

namespace linpoint::detail {
namespace {

struct Delays {
  Random random{0};
  std::uint32_t period = 0;
  std::uint32_t countdown = 0;
  bool crowded = false;
  bool set = false;

  void rewind() { countdown = period == 0 ? 0 : random.between(1U, 2 * period); }
};

[[gnu::tls_model("initial-exec")]] constinit thread_local Delays delays;

// The latest settings, for the threads that the subject starts itself.
std::atomic<std::uint64_t> next_seed;
std::atomic<std::uint32_t> latest_period;

}  // namespace

void set_delays(std::uint64_t seed, std::uint32_t period, bool crowded) {
  next_seed.store(seed, std::memory_order_relaxed);
  latest_period.store(period, std::memory_order_relaxed);
  delays = {Random(seed), period, 0, crowded, true};
  delays.rewind();
}

void maybe_delay() {
  if (!delays.set) {
    if (latest_period == 0) return;
    delays = {Random(++next_seed), latest_period, 0, core_count() < 2, true};
    delays.rewind();
  }
  if (delays.countdown == 0 || --delays.countdown != 0) return;
  delays.rewind();
  if (delays.crowded) return give_way();
  // From a fraction of an operation to several, so that another thread can do one or a few.
  for (int spins = delays.random.below(8 << delays.random.below(6)); spins > 0; --spins)
    platform::relax();
}

}  // namespace linpoint::detail
