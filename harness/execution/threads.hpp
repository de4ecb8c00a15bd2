// The logical threads of a run: which of them may run, and what the others wait for.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "harness/execution/thread_set.hpp"

namespace linpoint::detail {

/// What a thread sleeps on.
struct Wait {
  static constexpr std::int64_t kForever = INT64_MAX;

  const volatile void* object = nullptr;
  std::int64_t deadline = kForever;  // On the subject's clock.
  bool distant = false;              // The deadline is so far off that it is only a watchdog.
  std::uint32_t mask = ~0U;          // A wake-up must share a bit with this.
  int holder = -1;                   // The thread that holds the object, if it is a lock.
  bool breaks_claim = true;          // A call that is claimed lock-free may not wait like this.
  /// For a wait on several objects, all of them. The sleeper owns the list.
  std::span<const volatile void*> any_of = {};
  /// If given, this gets the object through which the sleeper is woken.
  const volatile void** waker = nullptr;

  bool timed() const { return deadline != kForever; }
};

class Threads {
 public:
  /// Starts a run with `count` threads, of which only thread 0 is alive so far.
  void restart(int count);
  /// Brings the others of those threads to life.
  void start_the_rest() { alive_ |= initial_; }
  /// A thread that the subject starts. There must be room for it.
  int add();
  void end(int thread) { alive_ &= ~only(thread); }

  int count() const { return count_; }
  /// The threads that the run began with, as opposed to those that the subject started.
  ThreadSet initial() const { return initial_; }
  ThreadSet alive() const { return alive_; }
  /// Alive, and not asleep.
  ThreadSet able() const { return alive_ & ~asleep_; }
  /// Able, and not parked.
  ThreadSet ready() const { return able() & ~parked_; }

  /// Sets a spinning thread aside until memory changes.
  void park(int thread) { parked_ |= only(thread); }
  void unpark_all() { parked_ = 0; }

  void sleep(int thread, const Wait& wait);
  void wake(ThreadSet threads) { asleep_ &= ~threads; }
  /// The threads that a wake-up with this mask could wake.
  ThreadSet waiting_on(const volatile void* object, std::uint32_t mask = ~0U) const {
    return asleep_ == 0 ? 0 : find_waiting(object, mask);
  }
  /// The one of `waiters` that has `rank` others before it, by how long they have slept.
  int by_seniority(ThreadSet waiters, int rank) const;
  void move(int thread, const volatile void* from, const volatile void* to);
  void wake_through(int thread, const volatile void* object) {
    if (const Wait& wait = sleeper(thread).wait; wait.waker != nullptr) *wait.waker = object;
    wake(only(thread));
  }

  /// Wakes the threads whose deadline comes first, if any has one.
  void time_out(bool even_distant);
  /// Whether the thread's last sleep ended by its deadline.
  bool timed_out(int thread) const { return (timed_out_ & only(thread)) != 0; }

 private:
  struct Sleeper {
    Wait wait;
    std::uint64_t ticket = 0;  // Orders the sleepers.
  };

  Sleeper& sleeper(int thread) { return sleepers_[static_cast<std::size_t>(thread)]; }
  const Sleeper& sleeper(int thread) const { return sleepers_[static_cast<std::size_t>(thread)]; }
  ThreadSet find_waiting(const volatile void* object, std::uint32_t mask) const;

  int count_ = 0;
  ThreadSet initial_ = 0;
  ThreadSet alive_ = 0;
  ThreadSet asleep_ = 0;
  ThreadSet parked_ = 0;
  ThreadSet timed_out_ = 0;
  std::uint64_t tickets_ = 0;
  std::array<Sleeper, kMostLogicalThreads> sleepers_;
};

}  // namespace linpoint::detail
