#include "harness/execution/threads.hpp"

#include <algorithm>

namespace linpoint::detail {

void Threads::restart(int count) {
  count_ = count;
  initial_ = ~ThreadSet{0} >> (kMostLogicalThreads - count);
  alive_ = only(0);
  asleep_ = parked_ = timed_out_ = 0;
}

int Threads::add() {
  alive_ |= only(count_);
  return count_++;
}

void Threads::sleep(int thread, const Wait& wait) {
  sleeper(thread) = {wait, ++tickets_};
  asleep_ |= only(thread);
  timed_out_ &= ~only(thread);
}

ThreadSet Threads::find_waiting(const volatile void* object, std::uint32_t mask) const {
  ThreadSet found = 0;
  for_each_thread(asleep_ & alive_, [&](int thread) {
    const Wait& wait = sleeper(thread).wait;
    const bool waits = wait.object == object || std::ranges::count(wait.any_of, object) != 0;
    if (waits && (wait.mask & mask) != 0) found |= only(thread);
  });
  return found;
}

void Threads::move(int thread, const volatile void* from, const volatile void* to) {
  Wait& wait = sleeper(thread).wait;
  if (wait.object == from) wait.object = to;
  std::ranges::replace(wait.any_of, from, to);
}

int Threads::by_seniority(ThreadSet waiters, int rank) const {
  for (;; --rank) {
    int oldest = first_of(waiters);
    for_each_thread(waiters, [&](int thread) {
      if (sleeper(thread).ticket < sleeper(oldest).ticket) oldest = thread;
    });
    if (rank == 0) return oldest;
    waiters &= ~only(oldest);
  }
}

void Threads::time_out(bool even_distant) {
  std::int64_t first = Wait::kForever;
  for_each_thread(asleep_ & alive_, [&](int thread) {
    const Wait& wait = sleeper(thread).wait;
    if (even_distant || !wait.distant) first = std::min(first, wait.deadline);
  });
  if (first == Wait::kForever) return;
  for_each_thread(asleep_ & alive_, [&](int thread) {
    if (sleeper(thread).wait.deadline > first) return;
    timed_out_ |= only(thread);
    wake(only(thread));
  });
}

}  // namespace linpoint::detail
