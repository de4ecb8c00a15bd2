// The threads that are being held in a run, and when each may go on.
#pragma once

#include "harness/feedback/feedback.hpp"

namespace linpoint::detail {

struct Hold {
  enum Until : std::uint8_t {
    conflict,     // Other threads have made `conflicts` accesses that conflict with this one.
    rivals_call,  // The same, and then that thread's call has returned.
    each_write,   // Another has written there. It is held again when it comes back, so it can lose
                  // one CAS a hundred times.
    round_trip,   // A value that it has read has changed, and is back.
    last,         // Nothing else can run.
  };

  int thread = -1;
  SiteId site = kNoSite;
  Until until = last;
  int conflicts = 1;
  SiteId rival = kNoSite;  // If given, only an access there counts as a conflict.
  /// The run was made for this hold, so other holds are released first.
  bool is_aimed = false;
};

class Holds {
 public:
  Holds(const Feedback& feedback, Random& random) : feedback_(feedback), random_(random) {}

  /// No hold lasts for more than `longest` accesses.
  void restart(std::uint64_t longest);
  void shorten(std::uint64_t longest) { longest_ = longest; }
  const ThreadSet& held() const { return held_; }
  ThreadSet aimed() const;
  bool has_read(int thread) const { return reads_[thread].count != 0; }

  /// `pending` is the thread's next access, or null. With `traps_all`, every other thread that
  /// comes to the site is held in the same way, until one of them is let go.
  void add(const Hold& hold, const Access* pending, bool traps_all);
  /// Holds the thread if there is a trap for it at the site, and returns whether there is.
  bool trap(int thread, SiteId site, const Access* pending);
  void on_move(const Move& move);

  /// A thread whose hold is over, or -1.
  int due(bool call_ended);
  Hold release(int thread);

 private:
  static constexpr std::uint32_t kRecentReads = 4;

  struct Active : Hold {
    Move move = {};  // Empty if it is not known.
    std::uint64_t deadline = 0;
    // For a round trip.
    Range watched = {};
    Contents old = {};
    bool was_written = false;
    bool has_changed = false;
  };
  struct Reads {
    std::array<Range, kRecentReads> ranges;
    std::uint32_t count = 0;
  };

  void begin(const Hold& hold, const Access* pending);
  static bool conflicts(const Active& hold, const Move& move);
  bool is_due(Active& hold, bool call_ended);

  const Feedback& feedback_;
  Random& random_;
  std::uint64_t longest_ = 0;
  std::vector<Active> active_;
  std::vector<Hold> traps_;  // A trap with `each_write` catches only its own thread.
  ThreadSet held_;
  PerThread<Reads> reads_;
  int readers_ = 0;  // The threads beyond have read nothing.
};

}  // namespace linpoint::detail
