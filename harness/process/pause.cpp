#include "harness/process/pause.hpp"

#include <sched.h>

#include <atomic>
#include <ctime>

#include "checker/base/host.hpp"

namespace linpoint::detail {

void give_way() {
  // A yield is quickest, but hands a whole time slice to any busy process nearby. Where that
  // happens, sleep instead for a while: the kernel lets a sleeper back in promptly.
  static std::atomic<double> sleep_until = 0;
  const double before = now();
  if (before < sleep_until.load(std::memory_order_relaxed)) {
    const timespec moment{0, 20'000};
    nanosleep(&moment, nullptr);
    return;
  }
  sched_yield();
  if (const double after = now(); after - before > 1e-3)
    sleep_until.store(after + 0.05, std::memory_order_relaxed);
}

}  // namespace linpoint::detail
