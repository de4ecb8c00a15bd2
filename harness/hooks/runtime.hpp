// The state that libc and the kernel would keep for the subject, which the hooks keep instead. It
// is reset to a snapshot between schedules.
#pragma once

#include <pthread.h>
#include <sched.h>

#include <list>
#include <map>
#include <optional>
#include <vector>

#include "checker/base/random.hpp"
#include "harness/execution/run.hpp"

namespace linpoint::detail {

class Runtime {
 public:
  using Destructor = void (*)(void*);
  using Destructors = std::vector<std::pair<Destructor, void*>>;

  /// A thread that may still be joined, or that is detached and may still be alive.
  struct Spawned {
    pthread_t handle{};
    int thread = 0;
    bool detached = false;
    bool being_joined = false;
    bool ended = false;
    void* result = nullptr;
  };

  /// A timerfd, which is an eventfd to the kernel.
  struct Timer {
    clockid_t clock;
    std::int64_t deadline = Wait::kForever;
    std::int64_t interval = 0;
  };

  struct Thread {
    std::optional<cpu_set_t> affinity;
    std::int64_t born = 0;
    /// Its readings of the clock while nothing else has happened.
    std::uint32_t readings = 0;
    std::uint64_t memory_version = 0;
    std::int64_t first_reading = 0;
    /// Where it has just called read or recv itself, and not through a library.
    const void* reader = nullptr;
    std::uint32_t readings_in_step = 0;
    std::uint32_t step_of_readings = 0;

    // For fibers only.
    Destructors locals;         // Of its thread_local objects.
    std::vector<void*> values;  // By key.
    std::uint64_t signal_mask = 0;
    bool may_exit = false;
    void* result = nullptr;
  };

  /// State that consists of plain values, and so is cheap to reset.
  struct Process {
    std::optional<Random> dice;               // Unset until the subject first needs it.
    std::optional<std::int64_t> clock_start;  // Likewise.
    std::optional<unsigned> rand_seed;        // What the subject has given to srand.
    bool rand_is_seeded = false;              // In this run.
    bool shares_exceptions = false;
    bool has_children = false;
    bool has_printed = false;
    /// A call through which something that we cannot see may yet wake a thread.
    const char* unseen_waker = nullptr;
  };

  /// State that few subjects have. It is reset only if a run has used it.
  struct Tables {
    std::vector<Destructor> keys;  // For fibers only.
    std::map<int, Timer> timers;
    std::vector<ino_t> own_channels;  // The pipes and socket pairs that the process has made.
    std::map<const void*, pthread_mutex_t> stream_locks;
  };

  // ---- For whoever sets up runs ----

  void snapshot();
  void restore();
  /// On a fiber, destroys its thread_local objects and then its thread-specific values, in glibc's
  /// order.
  void finish_thread(Run& run);
  /// On fibers, stops the detached threads, and destroys the statics that this run has constructed.
  /// The next run constructs them again, so whatever they hold outside our heap has to be given
  /// back.
  void finish_process(Run& run);

  /// Called before the subject changes something outside its process that schedules would share,
  /// and before it starts a thread.
  std::function<void()> before_outside_effect;
  bool has_shared_memory = false;  // Some run has mapped memory that a copy of it would share.
  /// Called before a whole program starts its first thread.
  std::function<void()> before_first_thread;
  std::function<void()> before_reading_input;  // From standard input.
  /// Calls `fork` for a program that is still in its set-up. If the child is to run without
  /// control, `Run::setting_up` is false in it afterwards.
  std::function<pid_t(pid_t (*fork)())> fork_in_set_up;
  /// The reasons why a run may not repeat, from all runs.
  std::map<std::string, CallStack> warnings;

  // ---- For the hooks ----

  Thread& of(int thread) {
    threads_in_use_ = std::max(threads_in_use_, thread + 1);
    return threads_[thread];
  }
  Tables& tables() {
    tables_changed_ = true;
    return tables_;
  }
  Random& dice(Run& run);
  /// The processors that the process was allowed to use at its start.
  const cpu_set_t& processors();
  const cpu_set_t& affinity_of(int thread) {
    const std::optional<cpu_set_t>& own = threads_[thread].affinity;
    return own ? *own : processors();
  }
  /// Threads are spread over the processors that they may use.
  int processor_of(int thread);

  /// Remembers a lock that lies in memory which is not reset between runs. A run may end while the
  /// lock is held, and it then has to be set back to `when_free`.
  void note_lasting_lock(void* word, std::uint32_t when_free);
  void forget_lasting_lock(void* word) {
    if (!lasting_locks_.empty())
      std::erase_if(lasting_locks_, [&](const auto& lock) { return lock.first == word; });
  }

  /// Notes that the running thread makes the call `what`, through which something that we cannot
  /// see may later wake a thread.
  void note_unseen_waker(const char* what) {
    process.unseen_waker = what;
    stack_of_unseen_waker = unwind();
  }

  Process process;
  CallStack stack_of_unseen_waker{};
  std::list<Spawned> spawned;
  // For fibers only.
  Destructors statics;
  std::vector<std::pair<pthread_key_t, Destructor>> prebuilt_keys;  // These last.
  std::vector<int> descriptors;                                     // That this run has opened.

 private:
  Tables tables_;
  bool tables_changed_ = false;
  int threads_in_use_ = 0;
  PerThread<Thread> threads_;
  std::optional<cpu_set_t> first_affinity_;
  std::vector<std::pair<void*, std::uint32_t>> lasting_locks_;

  Process saved_process_;
  Tables saved_tables_;
  std::optional<cpu_set_t> saved_affinity_;  // Of thread 0.
};

/// There is one in a process.
inline Runtime& runtime() {
  static auto* const one = new Runtime;
  return *one;
}

}  // namespace linpoint::detail
