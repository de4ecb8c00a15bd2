// Real threads that run one at a time, in a process that is forked afresh for each run.
//
// At the snapshot, the program's process stops for good. It becomes the *origin*, which only forks
// and waits. Each child goes on from there as the program.
//
// The host is a coroutine. Its stack, like all our memory, is shared between these processes, so it
// moves from each child to the next. It takes over when a child reaches its first thread, to begin
// a run, and again when that run stops, while the program's memory is there to be looked at.
//
//   origin   fork ───────────────────── wait ───────────────────────────────► fork ──
//   child      └► set-up ─► host ─enter─► threads ─stop─► host ─rewind─► exit    └► set-up ─► host
#pragma once

#include <ucontext.h>

#include <atomic>
#include <functional>
#include <vector>

#include "harness/execution/carrier.hpp"
#include "harness/execution/thread_set.hpp"
#include "harness/runtime/copies.hpp"

namespace linpoint::detail {

class Forks final : public Carrier {
 public:
  /// What the latest child is doing.
  enum class Phase {
    first_set_up,
    later_set_up,  // It repeats the set-up from the snapshot to the first thread.
    hosting,
    running,
  };

  struct Owner {
    /// Must end the process.
    std::function<void()> host;
    /// A child has stopped in its set-up. Must end the process.
    std::function<void()> on_stop_in_set_up;
    /// Called in the origin when a child has ended without asking for another. Must end the
    /// process.
    std::function<void(Phase, int status)> on_last_child;
    /// Called in each child, as it starts.
    std::function<void()> on_fork;
  };

  explicit Forks(Owner owner);

  // ---- For the main thread, `Unhooked`, during the set-up ----

  bool has_snapshot() const { return has_snapshot_; }
  /// Returns once in each child. So no caller may own memory of ours at this point: that memory is
  /// shared, and every child would free it.
  void snapshot();
  /// Replaces `snapshot` under a debugger: this process goes on as the only child, and has one run.
  void snapshot_in_place();
  /// Lets the host begin a run. Returns when thread 0 has its turn.
  void await_run();
  /// The program has forked, and this is its child, which has no snapshot yet.
  void start_afresh();

  void carry(Passenger& passenger) override;
  bool is_real() const override { return true; }
  void rewind() override;
  void enter() override;
  int start(int thread, const pthread_attr_t* attributes, pthread_t& handle) override;
  void switch_to(int from, int to) override;
  void leave(int from, int to) override;
  [[noreturn]] void stop(int from) override;
  ThreadMemory memory_of(int thread) const override { return memories_[thread]; }
  bool can_copy() const override { return can_copy_; }
  void copy_next_run() override;
  bool is_copy() const override { return bookmarks_ != nullptr; }
  bool split(const ThreadSet& alive, int running) override;

  Phase phase() const { return phase_; }

 private:
  static void* live(void* baton);
  static void on_thread_exit(void* round);
  /// Returns only in a child, with its number.
  std::uint32_t fork_children();
  void settle_in(int thread);
  ThreadMemory find_memory(pthread_t handle) const;
  void await_turn(int thread);
  void pass_turn(int from, int to);
  void leave_run_to_copy();
  void switch_to_host();

  Owner owner_;
  Passenger* passenger_ = nullptr;
  pthread_key_t exit_key_{};
  std::size_t storage_bytes_ = 0;  // Of each thread's variables, those that lie below its handle.
  Range signal_stacks_;
  std::vector<std::pair<int, off_t>> offsets_;  // Of the files that were open at the snapshot.
  bool has_snapshot_ = false;
  bool has_host_ = false;
  bool can_copy_ = false;
  bool copies_next_run_ = false;
  bool is_split_ = false;                     // This process is a copy of a copy.
  PerThread<Bookmark>* bookmarks_ = nullptr;  // Only in a copy.
  bool is_used_ = false;                      // This child has had its run.
  Phase phase_ = Phase::first_set_up;
  std::atomic<std::uint32_t> child_in_turn_ = 0;  // They count from 0.
  pid_t leaver_ = 0;  // A thread that has given up its last turn, and may not have exited yet.
  ucontext_t host_{};
  ucontext_t guest_{};  // The thread on which the host runs.
  PerThread<ThreadMemory> memories_;
  /// Unlike the rest of our memory, the batons are private to each process. Threads of the previous
  /// child may still be on their way to wait, and must not take a turn meant for this child's
  /// threads.
  PerThread<Baton>& batons_;
};

}  // namespace linpoint::detail
