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
  /// Programs use a timeout longer than this only to detect a hang.
  static constexpr std::int64_t kWatchdog = 600 * kSecond;
  /// A test that sleeps so that other threads can finish their work sleeps for longer than this.
  static constexpr std::int64_t kUsualDelay = 50 * kMillisecond;

  /// The total time for which one thread may be held back in a run: so that another thread's timed
  /// wait expires, and so that another thread's sleep ends.
  std::int64_t delay_for_timeout = kWatchdog;
  std::int64_t delay_for_sleep = kWatchdog;
  /// If true, a sleep within that allowance is treated as a yield. That suits a structure, which
  /// sleeps only to back off.
  bool sleep_yields = true;
};

class Clock {
 public:
  /// `accesses` is the run's count of accesses, which drives the clock.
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
  /// Like `advance`, but counts no delay against any thread. This is for when the threads that
  /// could run only spin, and so lose nothing by the jump.
  void skip_to(std::int64_t time);
  /// The largest total delay of any one thread.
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
