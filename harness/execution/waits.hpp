// What hooks build locks, waits and threads from.
#pragma once

#include <climits>

#include "harness/execution/run.hpp"

namespace linpoint::detail {

class Waits {
 public:
  static constexpr int kAll = INT_MAX;
  enum class Woken { by_signal, spuriously, by_deadline };

  explicit Waits(Run& run) : run_(run) {}

  /// A switch point before a lock, a wait or a wake-up, which the hook then carries out.
  Access switch_point(Access::Kind kind, const volatile void* object, const void* pc,
                      bool is_simple_lock = false);
  void yield(const void* pc);
  /// A pause in inline assembly. Many in a row are a spin on something that we cannot see.
  void pause(const void* pc);

  /// What a thread did before it released an object happens before what follows a later acquire.
  void release(const volatile void* object) {
    run_.note_effect(object, 0, Access::lock);
    if (!run_.modelling) return;
    run_.model.settle();
    run_.model.release(run_.thread(), reinterpret_cast<std::uintptr_t>(object));
  }
  void acquire(const volatile void* object) {
    run_.note_effect(object, 0, Access::lock);
    if (!run_.modelling) return;
    run_.model.settle();
    run_.model.acquire(run_.thread(), reinterpret_cast<std::uintptr_t>(object));
  }
  /// A seq_cst fence, as the kernel makes in each futex call.
  void full_fence() {
    if (run_.modelling) run_.model.fence(run_.thread(), Order::seq_cst);
  }

  void fence_before_sleep() {
    if (run_.modelling) run_.model.fence_before_sleep(run_.thread());
  }

  Woken sleep(const Access& on, const Wait& wait, bool may_wake_spuriously);
  void sleep_until(std::int64_t deadline, const void* pc);
  /// Wakes up to `most` of the threads that sleep on the object, and returns how many.
  int wake(const Access& on, int most = kAll, std::uint32_t mask = ~0U);
  /// Makes up to `most` of those threads sleep on another object, and returns how many.
  int requeue(const Access& on, const volatile void* target, int most);

  // ---- Threads that the subject starts ----

  /// Makes a thread that will call `body`, and returns its number, or minus an error number. If too
  /// many are alive, this first waits for one to end. Call `let_run` next.
  int spawn(std::function<void*()> body, const pthread_attr_t* attributes, pthread_t& handle,
            const void* pc);
  void let_run(int thread, const void* pc);
  /// Waits until `ended` is true, and returns false if the deadline comes first.
  bool join(int thread, const bool& ended, std::int64_t deadline, const void* pc);
  /// Wakes those that join the running thread.
  void announce_end();
  void join_all_others(const void* pc);

 private:
  void note_time_passed(std::int64_t since);
  int pick_waiter(const Access& on, const ThreadSet& waiters, int most);

  Run& run_;
};

}  // namespace linpoint::detail
