// The single total order of seq_cst accesses and fences, which are its *events*. We keep only the
// constraints that C++20 puts on that order ([atomics.order]), so it need not be the order in which
// the events ran. The constraints are:
// - An event precedes another if it strongly happens before it.
// - If an access A is coherence-ordered before an access B, then A and the fences that happen
//   before A precede B and the fences that B happens before.
// - Real time, which we add: the events of a call that has returned precede those of a call that
//   begins later.
//
// Invariant: the constraints have no cycle. An access to the newest store cannot make one, so only
// an access that would miss a store has to ask `may_miss`. Most accesses cost O(threads).
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <vector>

#include "harness/execution/range.hpp"
#include "harness/execution/thread_set.hpp"
#include "harness/execution/weak/views.hpp"

namespace linpoint::detail {

class SeqCstOrder {
 public:
  static constexpr std::size_t kMostEvents = 192;
  static constexpr std::size_t kMostAccesses = 2048;
  using AccessId = std::uint16_t;  // 0 is none.

  /// The thread that acts. Its view is the one from before an access, or from after a fence.
  struct Actor {
    int thread;
    const Known* view;
    int threads;
    std::size_t responses;  // The first `responses` calls to return precede it.
  };

  void restart();
  bool is_full() const {
    return events_.size() == kMostEvents || accesses_.size() == kMostAccesses;
  }

  /// Whether an access may be coherence-ordered before this store.
  bool may_miss(const Actor& actor, bool seq_cst, AccessId store) const;
  /// `missed` is the oldest store that this access is coherence-ordered before, or 0.
  AccessId add_access(const Actor& actor, Time time, Range range, bool seq_cst, bool writes,
                      AccessId missed);
  void add_fence(const Actor& actor, Time time);
  /// Makes the latest event precede all events that have yet to run.
  void pin_latest() { pinned_.add(static_cast<int>(events_.size()) - 1); }
  void add_response(const Known* view, int threads);

  /// Calls `visit(thread, time)` for each event that is in this view, or precedes one that is.
  template <class Visit>
  void for_each_before(const Known* view, int threads, Visit visit) const {
    closed(latest_in(view, threads, false)).for_each([&](std::size_t event) {
      visit(events_[event].thread, events_[event].time);
    });
  }

 private:
  static constexpr int kNone = -1;
  static constexpr std::size_t kChains = 64;

  struct Events {
    std::array<std::uint64_t, kMostEvents / 64> words{};

    void add(int event) {
      // With no index that varies, the words can stay in registers.
      for (std::size_t i = 0; i < words.size(); ++i)
        words[i] |= std::uint64_t{event >> 6 == static_cast<int>(i)} << (event & 63);
    }
    void operator|=(const Events& other) {
      for (std::size_t i = 0; i < words.size(); ++i) words[i] |= other.words[i];
    }
    bool meets(const Events& other) const {
      std::uint64_t both = 0;
      for (std::size_t i = 0; i < words.size(); ++i) both |= words[i] & other.words[i];
      return both != 0;
    }
    template <class Visit>
    void for_each(Visit visit) const {
      for (std::size_t i = 0; i < words.size(); ++i) {
        for (std::uint64_t rest = words[i]; rest != 0; rest &= rest - 1)
          visit(64 * i + static_cast<std::size_t>(std::countr_zero(rest)));
      }
    }
  };

  struct Event {
    Events up_to;  // Itself, and all that precede it.
    int thread;
    Time time;
    int previous;  // In its thread.
    bool is_fence;
  };

  /// Accesses are linked in `kChains` lists, by a hash of their granule. Within a list, the
  /// accesses to one address are in coherence order.
  struct Access {
    Range range;
    Events sources;  // Itself if it is seq_cst, and the latest fences that happen before it.
    int thread;
    Time time;
    int event;
    bool writes;
    AccessId older;
    AccessId newer;
  };

  struct Fence {
    int event;
    std::size_t view;  // Where it starts in `fence_views_`.
    int threads;
  };

  int& latest_of(int thread);
  Events latest_in(const Known* view, int threads, bool only_fences) const;
  Events predecessors(const Actor& actor) const;
  Events fences_before(const Actor& actor) const;
  Events closed(const Events& events) const;
  Events sources_before(AccessId newest, Range range, bool writes) const;
  Events targets_from(AccessId store) const;
  int add_event(int thread, Time time, Events before, bool is_fence);

  std::vector<Event> events_;
  std::vector<Access> accesses_;
  std::array<AccessId, kChains> newest_{};
  std::vector<int> latest_;  // By thread, its latest event.
  std::vector<Fence> fences_;
  std::vector<Time> fence_views_;
  Events pinned_;
  std::vector<Events> returned_;  // After each response.
};

}  // namespace linpoint::detail
