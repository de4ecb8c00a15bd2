#include "harness/proof/scratch_writes.hpp"

#include <utility>

#include "harness/proof/footprint.hpp"

namespace linpoint::detail {

bool ScratchWrites::is_scratch(const void* head, const Write& write) {
  for (const Assumption& known : assumptions_) {
    if (known.head == head && known.write.pc == write.pc &&
        coincide(known.write.bytes, write.bytes))
      return known.holds;
  }
  if (assumptions_.size() == kMostAssumptions) return false;
  assumptions_.push_back({head, write});
  ++version_;
  return true;
}

void ScratchWrites::withdraw(std::uint64_t assumptions) {
  for (std::size_t i = 0; assumptions != 0; ++i, assumptions >>= 1) {
    if ((assumptions & 1) != 0 && std::exchange(assumptions_[i].holds, false)) ++version_;
  }
}

void ScratchWrites::on_access(Thread& own, const ObservedAccess& seen) {
  const Access& access = seen.access;
  const Range bytes{access.at() - own.block.begin, access.size};
  const bool writes = access.kind == Access::write || access.kind == Access::store;
  for (std::size_t i = 0; i < assumptions_.size(); ++i) {
    const auto& [head, write, holds] = assumptions_[i];
    const std::uint64_t bit = std::uint64_t{1} << i;
    if (head == access.pc && holds) own.owed |= bit;
    if ((own.owed & bit) == 0 || !own.block.holds(access.at()) || !write.bytes.overlaps(bytes))
      continue;
    if (!writes) {
      withdraw(bit);
    } else if (bytes.covers(write.bytes)) {
      own.owed &= ~bit;
      made_.push_back({{seen.thread, seen.step}, bit});
    }
  }
}

void ScratchWrites::on_change(Thread& own) { withdraw(std::exchange(own, {}).owed); }

void ScratchWrites::on_missed(Anomaly::Step store) {
  for (const auto& [write, bit] : made_) {
    if (write.thread == store.thread && write.step == store.step) withdraw(bit);
  }
}

}  // namespace linpoint::detail
