// A *carrier* is what the logical threads of a run execute on. Only one thread runs at a time, and
// the scheduler says which. `Fibers` are fast. `Forks` use real threads and a new process for each
// run, so that the program behaves as it does natively.
//
// The *host* is the code that sets up runs and judges them. It executes between runs, on a stack of
// its own.
#pragma once

#include <pthread.h>

#include <atomic>

#include "harness/execution/range.hpp"
#include "harness/execution/thread_set.hpp"

namespace linpoint::detail {

struct ThreadMemory {
  Range stack;
  Range storage;  // Its thread-local variables.
};

class Carrier {
 public:
  /// The callbacks through which a carrier runs the code of its threads.
  class Passenger {
   public:
    /// Called when a thread gets its first turn. Runs its body, and returns its result.
    virtual void* run_thread() = 0;
    /// Called once the thread has left `run_thread`, in whatever way, and libc has destroyed its
    /// thread-local data.
    virtual void end_thread() = 0;
    /// Called when a copy of the process has made this run, so that this process must skip it.
    virtual void skip_run() = 0;
    /// Ends the run. Returns only if the subject did not cause the signal.
    virtual void on_fatal_signal(int signal) = 0;

   protected:
    ~Passenger() = default;
  };

  /// Sets the callbacks. A process has one carrier, which is never destroyed.
  virtual void carry(Passenger& passenger) = 0;
  /// True if the threads are real, and each run has a process of its own. Otherwise the hooks must
  /// keep what libc would keep for a thread or a process, and memory is put back by copying.
  virtual bool is_real() const = 0;

  // ---- For the host ----

  /// Forgets the threads of the last run. Thread 0 is then ready.
  virtual void rewind() = 0;
  /// Runs thread 0, and returns when some thread calls `stop`.
  virtual void enter() = 0;

  // ---- For the running thread. All but `memory_of` must be called `Unhooked`. ----

  /// Makes a thread that waits for its first turn. Returns 0 or an error number, as pthread_create.
  virtual int start(int thread, const pthread_attr_t* attributes, pthread_t& handle) = 0;
  /// Returns when `from` has its next turn.
  virtual void switch_to(int from, int to) = 0;
  /// Like `switch_to`, for a thread that has ended. It returns only so that a real thread can exit.
  virtual void leave(int from, int to) = 0;
  [[noreturn]] virtual void stop(int from) = 0;
  virtual ThreadMemory memory_of(int thread) const = 0;

  // ---- Copies of a run, which only real threads have. See explore/forays.hpp. ----

  virtual bool can_copy() const { return false; }
  /// For the host. Makes the next run take place in a copy of the process, which has its own copy
  /// of all our memory. An observer must end that process before the run returns to the host. The
  /// host, in the original process, sees a run in which nothing happened.
  virtual void copy_next_run() {}
  virtual bool is_copy() const { return false; }
  /// For the running thread of such a copy. Copies the process once more, like fork. Returns true
  /// in the new copy. In the caller it returns false, once the new copy has ended.
  virtual bool split(const ThreadSet& /*alive*/, int /*running*/) { return false; }

 protected:
  ~Carrier() = default;
};

/// What a real thread sleeps on until its turn comes. This makes its futex calls directly, so that
/// they reach no hook.
class Baton {
 public:
  void give();
  void await();

 private:
  std::atomic<std::uint32_t> is_given_ = 0;
};

/// Sends the fatal signals of this process to the passenger.
void catch_fatal_signals(Carrier::Passenger& passenger);
/// Gives the calling real thread a stack for those signals, so that an overflow is caught too.
void use_signal_stack(Range stack);

}  // namespace linpoint::detail
