#include "harness/explore/novelty.hpp"

#include <utility>

namespace linpoint::detail {
namespace {

// A watched access takes about twice as long, so these keep the cost near one per cent.
constexpr std::uint64_t kAccessesWatchedAtFirst = 50'000;
constexpr std::uint64_t kEffortForAWatchedAccess = 100;

}  // namespace

bool Novelty::watches(std::uint64_t schedule, std::uint64_t effort) {
  schedule_ = schedule;
  return watched_accesses_ < kAccessesWatchedAtFirst + effort / kEffortForAWatchedAccess;
}

void Novelty::on_access(const ObservedAccess& seen) {
  ++watched_accesses_;
  const Access& access = seen.access;
  if (access.address == nullptr) return;
  const Touch now{access.at(), access.pc, schedule_, seen.thread,
                  access.kind == Access::read || access.kind == Access::load};
  const Touch before =
      std::exchange(touches_[now.address * 0x9e3779b97f4a7c15 >> (64 - kSlotBits)], now);
  if (before.address == now.address && before.schedule == now.schedule &&
      before.thread != now.thread && !(before.reads && now.reads) &&
      behaviours_.emplace(before.pc, now.pc).second)
    latest_ = schedule_;
}

}  // namespace linpoint::detail
