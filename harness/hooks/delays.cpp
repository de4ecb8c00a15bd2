#include "harness/hooks/delays.hpp"

#include "checker/base/random.hpp"
#include "harness/process/pause.hpp"

namespace linpoint::detail {
namespace {

struct Delays {
  Random random{0};
  std::uint32_t period = 0;
  std::uint32_t countdown = 0;
  bool crowded = false;

  void rewind() { countdown = period == 0 ? 0 : random.between(1U, 2 * period); }
};

constinit thread_local Delays delays;

}  // namespace

void set_delays(std::uint64_t seed, std::uint32_t period, bool crowded) {
  delays = {Random(seed), period, 0, crowded};
  delays.rewind();
}

void maybe_delay() {
  if (delays.countdown == 0 || --delays.countdown != 0) return;
  delays.rewind();
  if (delays.crowded) return give_way();
  // From a fraction of an operation to several, so that another thread can do one or a few.
  for (int spins = delays.random.below(8 << delays.random.below(6)); spins > 0; --spins) relax();
}

}  // namespace linpoint::detail
