// The one simulated clock of a run, in nanoseconds.
//
// Each access takes a little time, and when all threads wait, the clock jumps to the next deadline.
// It may also jump while some threads could run. That holds them back, as a busy machine would, and
// each thread has an allowance for such delays.
#pragma once

#include <cstdint>

#include "harness/execution/threads.hpp"

namespace linpoint::detail {

inline constexpr std::int64_t kMillisecond = 1'000'000;
inline constexpr std::int64_t kSecond = 1000 * kMillisecond;

struct TimeRules {
  /// People use a timeout longer than this only to catch a hang.
  static constexpr std::int64_t kWatchdog = 600 * kSecond;
  /// Tests sleep for longer than this to let other threads get on.
  static constexpr std::int64_t kUsualDelay = 50 * kMillisecond;

  /// For how long in all a thread may be held back in a run, so that another's wait expires, or so
  /// that another's sleep ends.
  std::int64_t delay_for_timeout = kWatchdog;
  std::int64_t delay_for_sleep = kWatchdog;
  /// A sleep within that allowance only yields. That suits a structure, which sleeps to back off.
  bool sleep_yields = true;
};

class Clock {
 public:
  /// `accesses` counts those of the run.
  Clock(Threads& threads, const std::uint64_t& accesses) : threads_(threads), accesses_(accesses) {}

  void restart(std::int64_t time, const TimeRules& timing) {
    base_ = time;
    timing_ = timing;
  }
  void add_thread(int thread) { delays_[thread] = 0; }

  std::int64_t now() const { return base_ + static_cast<std::int64_t>(accesses_) * kAccessTime; }
  /// Whether the wait can expire now without holding back any thread but `except` for too long.
  bool may_expire(const Wait& wait, int except = -1) const;
  /// Moves on to `time`, unless that has passed, and wakes the threads whose deadline has come.
  void advance(std::int64_t time, int except = -1);
  /// The same for threads that only spin, and so lose nothing by it.
  void skip_to(std::int64_t time);
  /// For how long the thread that was held back longest was.
  std::int64_t longest_delay() const;

 private:
  /// About what an access takes under ThreadSanitizer, for which the subject's timeouts must allow.
  static constexpr std::int64_t kAccessTime = 50;

  /// Calls `visit(thread, delay)` for each thread that a jump to `time` would hold back.
  template <class Visit>
  void for_each_delay(std::int64_t time, int except, Visit visit) const;

  Threads& threads_;
  const std::uint64_t& accesses_;
  std::int64_t base_ = 0;
  TimeRules timing_;
  PerThread<std::int64_t> delays_;
};

}  // namespace linpoint::detail
