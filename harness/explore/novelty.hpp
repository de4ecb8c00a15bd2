// Notices when a search last saw something new, so that a user can tell whether it had enough time.
//
// A *behaviour* is a pair of instructions: one thread's access, and the next access to the same
// address, by another thread, where not both only read. Watching slows a run, so after a start only
// a sample of runs is watched.
#pragma once

#include <array>
#include <set>

#include "harness/execution/observer.hpp"

namespace linpoint::detail {

class Novelty final : public Observer {
 public:
  /// Whether to watch the next run, which is the search's `schedule`th. `effort` is that of all
  /// runs.
  bool watches(std::uint64_t schedule, std::uint64_t effort);
  void on_access(const ObservedAccess& seen) override;

  /// The schedule in which the latest new behaviour appeared; 0 if none has.
  std::uint64_t latest() const { return latest_; }

 private:
  struct Touch {
    std::uintptr_t address = 0;
    const void* pc = nullptr;
    std::uint64_t schedule = 0;
    int thread = 0;
    bool reads = false;
  };
  static constexpr int kSlotBits = 12;

  std::array<Touch, 1 << kSlotBits> touches_{};  // The latest at each address, as far as they fit.
  std::set<std::pair<const void*, const void*>> behaviours_;
  std::uint64_t schedule_ = 0;
  std::uint64_t latest_ = 0;
  std::uint64_t watched_accesses_ = 0;
};

}  // namespace linpoint::detail
