// The logical threads of a run: which of them may run, and what the others wait for.
#pragma once

#include <cstdint>
#include <span>

#include "harness/execution/thread_set.hpp"

namespace linpoint::detail {

/// What a thread sleeps on.
struct Wait {
  static constexpr std::int64_t kForever = INT64_MAX;

  const volatile void* object = nullptr;  // Null if it only waits for its deadline.
  std::int64_t deadline = kForever;       // On the run's `Clock`.
  std::uint32_t mask = ~0U;               // A wake-up must share a bit with this.
  int holder = -1;                        // The thread that holds the object, if it is a lock.
  bool breaks_claim = true;  // A call that is claimed lock-free may not wait like this.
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
  void start_the_rest() {
    alive_count_ += (initial_ - alive_).size();
    alive_ |= initial_;
  }

  /// A number for a thread that the subject starts, or -1 if none is free. A thread that has ended
  /// keeps its number until `release`. With `takes_unreleased`, such a number is taken as a last
  /// resort.
  int free_number(bool takes_unreleased) const;
  void add(int thread);
  void end(int thread) {
    alive_.remove(thread);
    --alive_count_;
  }
  /// Nobody is going to join the thread any more.
  void release(int thread) { unreleased_.remove(thread); }

  /// How many numbers have been given out.
  int count() const { return count_; }
  /// The threads that the run began with, as opposed to those that the subject started.
  const ThreadSet& initial() const { return initial_; }
  const ThreadSet& alive() const { return alive_; }
  int alive_count() const { return alive_count_; }
  /// Alive, and not asleep.
  ThreadSet able() const { return alive_ - asleep_; }
  /// Able, and not parked.
  ThreadSet ready() const { return any_parked_ ? able() - parked_ : able(); }

  /// Sets a spinning thread aside until memory changes.
  void park(int thread) {
    if (!any_parked_) parked_ = {};
    any_parked_ = true;
    parked_.add(thread);
  }
  void unpark_all() { any_parked_ = false; }

  void sleep(int thread, const Wait& wait);
  void wake(const ThreadSet& threads) { asleep_ = asleep_ - threads; }
  bool any_asleep() const { return asleep_.any(); }
  const Wait& wait_of(int thread) const { return sleepers_[thread].wait; }
  /// The threads that a wake-up with this mask could wake.
  ThreadSet waiting_on(const volatile void* object, std::uint32_t mask = ~0U) const;
  /// Picks one of `waiters` by how long they have slept: rank 0 has slept longest.
  int by_seniority(ThreadSet waiters, int rank) const;
  void move(int thread, const volatile void* from, const volatile void* to);
  void wake_through(int thread, const volatile void* object) {
    if (const Wait& wait = wait_of(thread); wait.waker != nullptr) *wait.waker = object;
    asleep_.remove(thread);
  }

  /// The sleepers that have a deadline.
  ThreadSet timed() const { return timed_ & asleep_ & alive_; }
  /// The wait among those of `sleepers` whose deadline comes first, or null if there are none.
  const Wait* first_to_expire(const ThreadSet& sleepers) const;
  /// Wakes the threads whose deadline has come.
  void time_out(std::int64_t now);
  /// Whether the thread's last sleep ended by its deadline.
  bool timed_out(int thread) const { return sleepers_[thread].timed_out; }

 private:
  struct Sleeper {
    Wait wait;
    std::uint64_t ticket = 0;  // Orders the sleepers.
    bool timed_out = false;
  };

  int count_ = 0;
  int alive_count_ = 0;
  bool any_parked_ = false;  // If not, `parked_` means nothing.
  ThreadSet initial_;
  ThreadSet alive_;
  ThreadSet asleep_;
  ThreadSet parked_;
  ThreadSet timed_;
  ThreadSet unreleased_;
  std::uint64_t tickets_ = 0;
  PerThread<Sleeper> sleepers_;
};

}  // namespace linpoint::detail
