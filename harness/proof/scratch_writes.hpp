// Decides which writes in a round of a loop do not count as a change.
//
// A push that retries sets its new node's link in each round. No other thread can reach the node
// yet, and the next round overwrites the link, so we call the write *scratch*.
//
// That the next round overwrites it is only an assumption, which every run then tests. From the
// loop's head, the write must come before the thread reads those bytes, changes anything else or
// returns. And no thread may miss the write. A run that shows otherwise withdraws the assumption
// for good.
#pragma once

#include <vector>

#include "harness/execution/observer.hpp"
#include "harness/execution/range.hpp"

namespace linpoint::detail {

class ScratchWrites {
 public:
  struct Write {
    const void* pc;
    Range bytes;  // From the start of the block.
  };

  /// The caller keeps one of these for each thread, and resets it for each run.
  struct Thread {
    Range block = {};        // Its latest allocation, unless it has changed anything else since.
    std::uint64_t owed = 0;  // A bit for each assumption whose write has yet to come.
  };

  void begin_run() { made_.clear(); }
  /// Grows whenever an assumption is made or withdrawn.
  std::size_t version() const { return version_; }
  /// Whether the write is scratch in the loop with this head. If that is not yet known, it is
  /// assumed.
  bool is_scratch(const void* head, const Write& write);

  /// For an access in `own.block`, or one that may be a loop's head.
  void on_access(Thread& own, const ObservedAccess& seen);
  /// The thread may have let others reach its block.
  void on_change(Thread& own);
  void on_missed(Anomaly::Step store);

 private:
  static constexpr std::size_t kMostAssumptions = 64;

  struct Assumption {
    const void* head;
    Write write;
    bool holds = true;
  };

  void withdraw(std::uint64_t assumptions);

  std::vector<Assumption> assumptions_;
  std::vector<std::pair<Anomaly::Step, std::uint64_t>> made_;  // In this run, with their bits.
  std::size_t version_ = 0;
};

}  // namespace linpoint::detail
