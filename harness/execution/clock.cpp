#include "harness/execution/clock.hpp"

#include <algorithm>

namespace linpoint::detail {

template <class Visit>
void Clock::for_each_delay(std::int64_t time, int except, Visit visit) const {
  const ThreadSet able = threads_.able();
  (able | threads_.timed()).for_each([&](int thread) {
    const std::int64_t since =
        able.has(thread) ? now() : std::max(now(), threads_.wait_of(thread).deadline);
    if (thread != except && since < time) visit(thread, time - since);
  });
}

bool Clock::may_expire(const Wait& wait, int except) const {
  const std::int64_t allowance =
      wait.object != nullptr ? timing_.delay_for_timeout : timing_.delay_for_sleep;
  bool may = wait.timed();
  for_each_delay(wait.deadline, except, [&](int thread, std::int64_t delay) {
    may = may && delay <= allowance - delays_[thread];
  });
  return may;
}

void Clock::advance(std::int64_t time, int except) {
  for_each_delay(time, except, [&](int thread, std::int64_t delay) { delays_[thread] += delay; });
  skip_to(time);
}

void Clock::skip_to(std::int64_t time) {
  base_ += std::max<std::int64_t>(time - now(), 0);
  threads_.time_out(now());
}

std::int64_t Clock::longest_delay() const {
  std::int64_t longest = 0;
  for (int thread = 0; thread < threads_.count(); ++thread)
    longest = std::max(longest, delays_[thread]);
  return longest;
}

}  // namespace linpoint::detail
