// Decides which data races fail a run.
//
// Real libraries make racy reads on purpose and throw the value away, so by default a race fails a
// run only if it does harm. To bring the harm out, a racy read may return a stale value (the memory
// model does that) or the value of a later write (explore/future_reads.cpp does that). Three kinds
// of race count as harmful at once: two writes of different values, a race with a free, and a
// structure that fails to order its callers' data. Any other race is only remembered, for a
// warning.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "harness/execution/weak/locations.hpp"

namespace linpoint::detail {

enum class RacePolicy : std::uint8_t { automatic, strict, off };
inline constexpr std::array<std::string_view, 3> kRacePolicyNames = {"auto", "strict", "off"};

/// Two accesses of which neither happens before the other. The second ran later.
struct Race {
  enum Kind : std::uint8_t {
    write_then_read,
    read_then_write,
    two_writes,
    with_free,
    load_then_store,  // Two atomics, and so no data race. But the load could read that store.
    /// Two calls that their callers rely on to be ordered. Each `step` is a record of the journal.
    hand_over,
  };
  struct Side {
    int thread;
    std::uint32_t step;
    const void* pc;
    bool suppressed = false;
  };

  Kind kind;
  Side first;
  Side second;
  Range range = {};
  Contents written = {};  // For a read and then a write, the value written.
};

class Races {
 public:
  /// A race between two sites, and how many runs have offered it for a rerun.
  struct Seen {
    Race race;
    std::uint64_t offers = 0;
  };

  using Filter = std::function<bool(const Race&)>;

  /// Races for which `is_known` returns true are ignored. `is_known` may be null.
  void restart(RacePolicy policy, bool load_buffering, const Filter* is_known) {
    is_known_ = is_known;
    policy_ = policy;
    load_buffering_ = load_buffering;
    failure_.reset();
    fulfilment_.reset();
    reruns_.clear();
  }
  bool wanted() const { return policy_ != RacePolicy::off; }

  /// `may_matter` is for a plain read that would have got another value from the later write.
  void add(const Race& race, bool harmful, bool may_matter = false);
  /// Whether atomic loads too get reruns in which they return a later store's value.
  bool tries_load_buffering() const { return load_buffering_; }
  void add_load_then_store(const Race& pair) { offer(find_or_add(atomic_pairs_, pair), pair); }

  /// The first race that fails this run.
  const std::optional<Race>& failure() const { return failure_; }
  /// For a run with a `FutureRead`: the race whose write did store the value that the read
  /// returned. Without one, the run is not a legal execution.
  const std::optional<Race>& fulfilment() const { return fulfilment_; }
  void fulfil(const Race& race) { fulfilment_ = race; }
  /// This run's races that are worth a rerun, in which the read returns the later write's value.
  const std::vector<Race>& reruns() const { return reruns_; }
  /// A pair of sites that has had many reruns gets them only rarely. This resets those counts.
  void renew_reruns();
  /// One for each pair of sites, from all runs so far.
  const std::vector<Seen>& seen() const { return seen_; }

 private:
  static Seen& find_or_add(std::vector<Seen>& pairs, const Race& race);
  void offer(Seen& known, const Race& race);

  RacePolicy policy_ = RacePolicy::off;
  bool load_buffering_ = false;
  const Filter* is_known_ = nullptr;
  std::optional<Race> failure_;
  std::optional<Race> fulfilment_;
  std::vector<Race> reruns_;
  std::vector<Seen> seen_;
  std::vector<Seen> atomic_pairs_;
};

}  // namespace linpoint::detail
