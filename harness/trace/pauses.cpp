#include "harness/trace/pauses.hpp"

#include <algorithm>

namespace linpoint::detail {
namespace {

/// Whether the thread has only been reading since it last made this very access.
bool is_spinning(const std::vector<Event>& events, std::size_t last) {
  constexpr std::size_t kLongestLap = 16;
  const Event& event = events[last];
  for (std::size_t i = last; i-- > last - std::min(last, kLongestLap);) {
    if (events[i].thread != event.thread || events[i + 1].changes() ||
        events[i + 1].kind == Access::lock)
      return false;
    if (events[i].address == event.address && events[i].stack == event.stack) return true;
  }
  return false;
}

bool could_go_on(const std::vector<Event>& events, std::size_t last) {
  const Access::Kind kind = events[last].kind;
  return kind != Access::blocked && kind != Access::blocked_on_descriptor &&
         kind != Access::sleep && kind != Access::yield && !is_spinning(events, last);
}

}  // namespace

std::vector<Pause> pauses_in(const std::vector<Event>& events, const Run& ended) {
  constexpr std::size_t kEnded = SIZE_MAX;
  std::vector<std::size_t> next(kMostLogicalThreads, kEnded);  // By thread.
  ended.threads.able().for_each(
      [&](int thread) { next[static_cast<std::size_t>(thread)] = events.size(); });
  std::vector<Pause> pauses;
  for (std::size_t i = events.size(); i-- > 0;) {
    const Event& event = events[i];
    const std::size_t resume = std::exchange(next[static_cast<std::size_t>(event.thread)], i);
    // Before its start, the number was another thread's.
    if (event.kind == Access::spawn) next[static_cast<std::size_t>(event.other_thread)] = kEnded;
    const bool switches = i + 1 < events.size() && events[i + 1].thread != event.thread &&
                          events[i + 1].number <= event.number + 1;
    if (switches && resume != kEnded && could_go_on(events, i))
      pauses.push_back({i, resume, event.kind != Access::spawn});
  }
  std::ranges::reverse(pauses);
  return pauses;
}

}  // namespace linpoint::detail
