// What carries the logical threads of a run. Only one of them runs at a time, and the scheduler
// says which. `Fibers` are fast, and `Forks` are faithful.
//
// The *host* is the code that sets up runs and judges them. It runs between them, on a stack of its
// own.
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
  /// What a carrier calls on the threads that it carries.
  class Passenger {
   public:
    /// The running thread has had its first turn. Returns the thread's result.
    virtual void* run_thread() = 0;
    /// It has left `run_thread`, in whatever way, and libc has destroyed what it keeps for it.
    virtual void end_thread() = 0;
    /// A copy has had this run, so it is over here.
    virtual void skip_run() = 0;
    /// Returns only if the signal is none of the subject's doing.
    virtual void on_fatal_signal(int signal) = 0;

   protected:
    ~Passenger() = default;
  };

  /// A process has one carrier, which is never destroyed.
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
  /// The same for a thread that has ended. It returns only so that a real thread can exit.
  virtual void leave(int from, int to) = 0;
  [[noreturn]] virtual void stop(int from) = 0;
  virtual ThreadMemory memory_of(int thread) const = 0;

  // ---- Copies of a run, which only real threads have. See explore/forays.hpp. ----

  virtual bool can_copy() const { return false; }
  /// For the host. The next run takes place in a copy of the process and of all our memory, which
  /// an observer must end before the run returns to the host. To the host, that run seems empty.
  virtual void copy_next_run() {}
  virtual bool is_copy() const { return false; }
  /// In such a copy, for the running thread. Returns true in a copy of that, and false once that
  /// one has ended.
  virtual bool split(const ThreadSet& /*alive*/, int /*running*/) { return false; }

 protected:
  ~Carrier() = default;
};

/// A real thread's turn. It makes its system calls itself, and so reaches no hook.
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
