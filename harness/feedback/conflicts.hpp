// Finds the accesses of one run that conflict, and which of those could have come in the other
// order.
//
// Two accesses *conflict* if different threads make them to one place, and they do not both read. A
// lock counts as a write to its mutex, and a free as a write to its whole block. We call a conflict
// a *race* unless a chain of other conflicts, unlocks, thread starts and joins leads from the
// earlier access to the later one. So for a race, a run that is the same up to the earlier access
// can make the later one first. This is wider than a data race: atomics and locks race too.
//
// Each thread has a vector clock, which is copied only when it changes. An access costs one
// look-up, and a race also costs O(threads). The result only steers the search, so it need not be
// exact: a place is the first byte of an access, and only its latest few readers are kept.
#pragma once

#include <array>

#include "harness/execution/thread_set.hpp"
#include "harness/feedback/sites.hpp"

namespace linpoint::detail {

/// One access of a run.
struct Visit {
  SiteId site = kNoSite;
  std::uint32_t number = 0;  // See `ObservedAccess::number`.
  int thread = -1;
};

class Conflicts {
 public:
  enum class Use { read, write, lock, unlock };

  struct Conflict {
    Visit earlier;
    bool is_race;
  };

  void begin_run();
  /// Records an access, and returns its conflicts with the latest accesses to its place. The list
  /// is valid until the next call. `block` is the heap block that it touches, or 0.
  std::span<const Conflict> add(const Visit& visit, Use use, std::uintptr_t place,
                                std::uint32_t block = 0);
  std::span<const Conflict> add_free(const Visit& visit, std::uint32_t block);
  /// All that `earlier` has done, up to access `number`, comes before what `later` does next.
  void order(int earlier, int later, std::uint32_t number);

 private:
  static constexpr std::size_t kReaders = 4;

  /// An access, and its thread's vector clock at that time.
  struct Touch : Visit {
    std::uint32_t clock = 0;  // In `clocks_`.
  };
  struct Place {
    Touch write;
    Touch unlock;
    std::array<Touch, kReaders> reads;  // Since that write.
    std::uint32_t read_count = 0;
  };

  bool knows(int thread, const Touch& touch) const;
  void learn(int thread, const Touch& touch);
  void meet(const Visit& visit, const Touch& earlier);
  static void add_reader(Place& place, const Touch& read);
  void forget_if_full();

  /// All vector clocks, end to end. Each has its length, and then for each thread the number of the
  /// latest access that it knows of.
  std::vector<std::uint32_t> clocks_;
  PerThread<std::uint32_t> clock_of_;
  int threads_ = 0;  // Threads from this number on have the empty clock.
  NumberedValues<Place> places_;
  /// For each heap block, the latest access, and the latest access by a different thread.
  NumberedValues<std::array<Touch, 2>> blocks_;
  std::vector<Conflict> found_;
};

}  // namespace linpoint::detail
