// Finds the accesses of one run that conflict, and which of those could have gone the other way.
//
// Two accesses *conflict* if different threads make them to one place, and they do not both read.
// A lock is a write to its mutex, and a free is a write to its whole block. A conflict is a *race*
// here unless a chain of other conflicts, unlocks, thread starts and joins leads from the earlier
// access to the later. So a run that is the same up to the earlier access can make the later first.
// (That is wider than a data race: atomics and locks race too.)
//
// Each thread has a vector clock, which is copied only when the thread learns something. An access
// costs one look-up, and a race also costs the number of threads. This only steers the search, so
// it cuts corners: a place is the first byte of an access, and only its latest few readers are
// kept.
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
  /// The conflicts of an access with those just before it. They are good until the next call.
  /// `block` is that of the heap, or 0.
  std::span<const Conflict> add(const Visit& visit, Use use, std::uintptr_t place,
                                std::uint32_t block = 0);
  std::span<const Conflict> add_free(const Visit& visit, std::uint32_t block);
  /// All that `earlier` has done, up to access `number`, comes before what `later` does next.
  void order(int earlier, int later, std::uint32_t number);

 private:
  static constexpr std::size_t kReaders = 4;

  /// An access, and what its thread knew then.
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

  /// Each clock is its length, and then for each thread the latest access that is known.
  std::vector<std::uint32_t> clocks_;
  PerThread<std::uint32_t> clock_of_;
  int threads_ = 0;  // Those beyond have the empty clock.
  NumberedValues<Place> places_;
  /// The latest access to each block, and the latest by any other thread than that one's.
  NumberedValues<std::array<Touch, 2>> blocks_;
  std::vector<Conflict> found_;
};

}  // namespace linpoint::detail
