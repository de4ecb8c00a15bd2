#include "harness/stress/crew.hpp"

#include <fmt/core.h>
#include <sched.h>

#include <linpoint/error.hpp>

#include "checker/base/host.hpp"
#include "harness/platform/platform.hpp"
#include "harness/process/child.hpp"
#include "harness/process/pause.hpp"
#include "harness/stress/thread_sanitizer.hpp"

namespace linpoint::detail {
namespace {

/// Moves this thread to the `steps`-th allowed core from `first`, and leaves it free to move on.
/// The kernel tends to wake a thread on its waker's core, where the two would never overlap.
void spread_out(int first, int steps) {
  cpu_set_t allowed;
  if (first < 0 || sched_getaffinity(0, sizeof allowed, &allowed) != 0) return;
  auto core = static_cast<std::size_t>(first);
  for (steps %= CPU_COUNT(&allowed); steps > 0; steps -= CPU_ISSET(core, &allowed) ? 1 : 0) {
    core = (core + 1) % CPU_SETSIZE;
  }
  if (sched_getcpu() == static_cast<int>(core)) return;
  cpu_set_t one;
  CPU_ZERO(&one);
  CPU_SET(core, &one);
  sched_setaffinity(0, sizeof one, &one);
  sched_setaffinity(0, sizeof allowed, &allowed);
}

}  // namespace

Crew::~Crew() {
  task_ = nullptr;
  for (Member& member : members_) {
    sanitizer_release(&member.calls);
    ++member.calls;
    member.calls.notify_one();
    if (member.thread.joinable()) member.thread.join();
  }
}

void Crew::run(int threads, const std::function<void(int)>& task) {
  while (std::ssize(members_) + 1 < threads) {
    Member& member = members_.emplace_back();
    try {
      member.thread = std::thread(&Crew::serve, this, std::ref(member), std::ssize(members_));
    } catch (const std::system_error& error) {
      throw Error(fmt::format("cannot start {} threads: {}", threads, error.what()));
    }
  }
  task_ = &task;
  threads_ = threads;
  spins_ = static_cast<unsigned>(threads) <= core_count() ? 2000 : 0;
  first_core_ = sched_getcpu();
  busy_ = threads - 1;
  for (std::size_t i = 0; i + 1 < static_cast<std::size_t>(threads); ++i) {
    sanitizer_release(&members_[i].calls);
    ++members_[i].calls;
    members_[i].calls.notify_one();
  }
  take_part(0);
  while (busy_ != 0) give_way();
  sanitizer_acquire(&busy_);
}

void Crew::serve(Member& member, int thread) {
  for (std::uint32_t served = 0;; ++served) {
    member.calls.wait(served);
    sanitizer_acquire(&member.calls);
    if (task_ == nullptr) return;
    take_part(thread);
    sanitizer_release(&busy_);
    --busy_;
  }
}

void Crew::take_part(int thread) {
  spread_out(first_core_, thread);
  try {
    (*task_)(thread);
  } catch (const Error& error) {
    end_child(ChildExit::refused, error.what());
  } catch (...) {
    end_child(ChildExit::crashed, describe_exception());
  }
}

void Crew::meet() {
  const std::uint32_t meeting = meetings_;
  void* const place = &meeting_places_[meeting % 2];
  sanitizer_release(place);
  arrive_and_wait(meeting);
  sanitizer_acquire(place);
}

void Crew::arrive_and_wait(std::uint32_t meeting) {
  if (++arrived_ == threads_) {
    arrived_.store(0, std::memory_order_relaxed);
    ++meetings_;
    return;
  }
  for (int spins = spins_; meetings_ == meeting;) {
    if (spins > 0) {
      --spins;
      platform::relax();
    } else {
      give_way();
    }
  }
}

}  // namespace linpoint::detail
