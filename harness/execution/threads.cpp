#include "harness/execution/threads.hpp"

#include <algorithm>

namespace linpoint::detail {
namespace {

/// So many threads get numbers of their own before any number is used again, which keeps the trace
/// of an ordinary run unambiguous.
constexpr int kFreshNumbers = 64;

}  // namespace

void Threads::restart(int count) {
  count_ = count;
  initial_ = unreleased_ = ThreadSet::first(count);
  alive_ = ThreadSet::first(1);
  alive_count_ = 1;
  asleep_ = {};
  any_parked_ = false;
}

int Threads::free_number(bool takes_unreleased) const {
  if (count_ < kFreshNumbers) return count_;
  const ThreadSet ended = ThreadSet::first(count_) - alive_ - initial_;
  if (const ThreadSet unused = ended - unreleased_; unused.any()) return unused.lowest();
  if (count_ < kMostLogicalThreads) return count_;
  return takes_unreleased && ended.any() ? ended.lowest() : -1;
}

void Threads::add(int thread) {
  count_ = std::max(count_, thread + 1);
  alive_.add(thread);
  ++alive_count_;
  unreleased_.add(thread);
  asleep_.remove(thread);
  parked_.remove(thread);
}

void Threads::sleep(int thread, const Wait& wait) {
  sleepers_[thread] = {wait, ++tickets_};
  asleep_.add(thread);
  wait.timed() ? timed_.add(thread) : timed_.remove(thread);
}

ThreadSet Threads::waiting_on(const volatile void* object, std::uint32_t mask) const {
  ThreadSet found;
  (asleep_ & alive_).for_each([&](int thread) {
    const Wait& wait = wait_of(thread);
    const bool waits = wait.object == object || std::ranges::count(wait.any_of, object) != 0;
    if (waits && (wait.mask & mask) != 0) found.add(thread);
  });
  return found;
}

void Threads::move(int thread, const volatile void* from, const volatile void* to) {
  Wait& wait = sleepers_[thread].wait;
  if (wait.object == from) wait.object = to;
  std::ranges::replace(wait.any_of, from, to);
}

int Threads::by_seniority(ThreadSet waiters, int rank) const {
  for (;; --rank) {
    int oldest = waiters.lowest();
    waiters.for_each([&](int thread) {
      if (sleepers_[thread].ticket < sleepers_[oldest].ticket) oldest = thread;
    });
    if (rank == 0) return oldest;
    waiters.remove(oldest);
  }
}

const Wait* Threads::first_to_expire(const ThreadSet& sleepers) const {
  const Wait* first = nullptr;
  sleepers.for_each([&](int thread) {
    if (first == nullptr || wait_of(thread).deadline < first->deadline) first = &wait_of(thread);
  });
  return first;
}

void Threads::time_out(std::int64_t now) {
  timed().for_each([&](int thread) {
    if (wait_of(thread).deadline > now) return;
    sleepers_[thread].timed_out = true;
    asleep_.remove(thread);
  });
}

}  // namespace linpoint::detail
