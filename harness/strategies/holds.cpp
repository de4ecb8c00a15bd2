#include "harness/strategies/holds.hpp"

#include <algorithm>

namespace linpoint::detail {

void Holds::restart(std::uint64_t longest) {
  longest_ = longest;
  active_.clear();
  traps_.clear();
  held_ = {};
  std::fill_n(reads_.data(), std::exchange(readers_, 0), Reads{});
}

ThreadSet Holds::aimed() const {
  ThreadSet threads;
  for (const Active& hold : active_) {
    if (hold.is_aimed) threads.add(hold.thread);
  }
  return threads;
}

void Holds::begin(const Hold& hold, const Access* pending) {
  Active& active = active_.emplace_back(Active{
      hold, pending != nullptr ? move_of(*pending) : Move{}, feedback_.run().accesses + longest_});
  held_.add(hold.thread);
  const Reads& reads = reads_[hold.thread];
  if (hold.until != Hold::round_trip || reads.count == 0) return;
  active.watched = reads.ranges[random_.below(std::min(reads.count, kRecentReads))];
  active.old = contents_of(active.watched.data(), active.watched.size);
}

void Holds::add(const Hold& hold, const Access* pending, bool traps_all) {
  begin(hold, pending);
  if (traps_all || hold.until == Hold::each_write) traps_.push_back(hold);
}

bool Holds::trap(int thread, SiteId site, const Access* pending) {
  const auto trap = std::ranges::find_if(traps_, [&](const Hold& one) {
    // A trap must not catch the very access that it waits for.
    return one.site == site &&
           (one.until == Hold::each_write ? one.thread == thread : one.rival != site);
  });
  if (trap == traps_.end()) return false;
  Hold hold = *trap;
  hold.thread = thread;
  begin(hold, pending);
  return true;
}

bool Holds::conflicts(const Active& hold, const Move& move) {
  if (hold.rival != kNoSite && hold.rival != move.site) return false;
  if (hold.move.range.size == 0) return hold.rival != kNoSite || move.writes();
  return hold.move.range.overlaps(move.range) &&
         (move.writes() || (hold.move.writes() && hold.until != Hold::each_write));
}

void Holds::on_move(const Move& move) {
  if (move.use == Conflicts::Use::unlock) return;
  if (!move.writes() && move.range.size <= sizeof(Contents) && feedback_.is_readable(move)) {
    Reads& reads = reads_[move.thread];
    reads.ranges[reads.count++ % kRecentReads] = move.range;
    readers_ = std::max(readers_, move.thread + 1);
  }
  for (Active& hold : active_) {
    if (hold.until == Hold::round_trip) {
      hold.was_written |= move.writes() && hold.watched.overlaps(move.range);
    } else if (conflicts(hold, move)) {
      --hold.conflicts;
    }
  }
}

bool Holds::is_due(Active& hold, bool call_ended) {
  if (feedback_.run().accesses > hold.deadline) return true;
  switch (hold.until) {
    case Hold::conflict:
    case Hold::each_write:
      return hold.conflicts <= 0;
    case Hold::rivals_call:
      return hold.conflicts <= 0 && call_ended;
    case Hold::round_trip: {
      if (!std::exchange(hold.was_written, false)) return false;
      const bool is_back = same(hold.old, contents_of(hold.watched.data(), hold.watched.size));
      // A later round trip may do more harm.
      return std::exchange(hold.has_changed, !is_back) && is_back &&
             random_.percent(tuning().this_round_trip_percent);
    }
    default:
      return false;
  }
}

int Holds::due(bool call_ended) {
  for (Active& hold : active_) {
    if (is_due(hold, call_ended)) return hold.thread;
  }
  return -1;
}

Hold Holds::release(int thread) {
  const auto active = std::ranges::find(active_, thread, &Hold::thread);
  const Hold hold = static_cast<const Hold&>(*active);
  active_.erase(active);
  held_.remove(thread);
  std::erase_if(traps_, [&](const Hold& trap) {
    return trap.site == hold.site && trap.until != Hold::each_write;
  });
  return hold;
}

}  // namespace linpoint::detail
