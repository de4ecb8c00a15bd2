#include "harness/trace/wakeups.hpp"

#include <fmt/core.h>

#include <optional>

namespace linpoint::detail {
namespace {

template <class Test>
std::optional<std::size_t> last_event(const TracedRun& run, std::size_t end, Test test) {
  while (end-- > 0) {
    if (test(run.events[end])) return end;
  }
  return std::nullopt;
}

/// A lock's waiters are woken by its unlock, and all others by a notify.
bool signals(const Event& event, const Event& sleep) {
  return (event.kind == Access::notify || event.kind == Access::unlock) &&
         event.address == sleep.address && event.thread != sleep.thread;
}

/// The sleep that a signal ended: one on its object, by a thread that has moved since.
std::optional<std::size_t> woken_by(const TracedRun& run, std::size_t signal) {
  std::optional<std::size_t> woken;
  std::size_t soonest = run.events.size();
  for (int thread = 0; thread < run.state.threads.count(); ++thread) {
    const auto own = [&](const Event& e) { return e.thread == thread; };
    const auto sleep = last_event(run, signal, own);
    if (!sleep || run.events[*sleep].kind != Access::blocked ||
        !signals(run.events[signal], run.events[*sleep]))
      continue;
    for (std::size_t next = signal; next < soonest; ++next) {
      if (own(run.events[next])) woken = sleep, soonest = next;
    }
  }
  return woken;
}

/// Nothing unless the provider ran, and neither it nor anything since has signalled.
std::optional<std::string> tell_silence(TracedRun& run, std::size_t sleep, Index provider) {
  const auto provides = [&](const Event& e) {
    return provider != kNone && run.id_of(e) == provider;
  };
  const auto first = std::ranges::find_if(run.events, provides);
  const auto signals_sleeper = [&](const Event& e) { return signals(e, run.events[sleep]); };
  if (first == run.events.end() || std::any_of(first, run.events.end(), signals_sleeper))
    return std::nullopt;
  const auto change = last_event(run, run.events.size(),
                                 [&](const Event& e) { return provides(e) && e.changes(); });
  if (change) run.marks.try_emplace(*change, "no signal follows");
  return capitalized(
      fmt::format("{} did not signal it, nor did any later call.", actor(run, *first)));
}

std::string tell_signal(TracedRun& run, std::size_t sleep) {
  const Event& asleep = run.events[sleep];
  const auto signal =
      last_event(run, run.events.size(), [&](const Event& e) { return signals(e, asleep); });
  const auto first_step = static_cast<std::size_t>(
      std::ranges::find(run.events, asleep.record, &Event::record) - run.events.begin());
  if (!signal || *signal < first_step) return "Nothing signalled it after that call began.";
  const Event& sent = run.events[*signal];
  const std::string last =
      fmt::format("The last signal, by {}{},", actor(run, sent), at(run, sent));
  const auto woken = woken_by(run, *signal);
  if (woken && run.events[*woken].thread == asleep.thread) {
    run.marks.try_emplace(*signal, "the last signal");
    return last + " woke it, but it went back to sleep and none followed.";
  }
  if (*signal < sleep) {
    run.marks.try_emplace(*signal, "signals too early");
    return last + " came before it slept, and none followed.";
  }
  if (!woken) {
    run.marks.try_emplace(*signal, "the last signal");
    return last + " did not wake it.";
  }
  run.marks[*signal] = fmt::format("wakes thread {} instead", run.events[*woken].thread);
  const auto end = last_event(run, run.events.size(), [&](const Event& e) {
    return e.thread == run.events[*woken].thread;
  });
  const bool in_vain = run.events[*end].kind == Access::blocked &&
                       run.events[*end].record == run.events[*woken].record;
  if (in_vain) run.marks.try_emplace(*end, "goes back to sleep");
  return fmt::format("{} woke {} instead{}.", last, actor(run, run.events[*woken]),
                     in_vain ? ", which went back to sleep" : "");
}

}  // namespace

std::vector<std::string> tell_lost_wakeup(TracedRun& run, Index sleeper, Index provider) {
  const auto last =
      last_event(run, run.events.size(), [&](const Event& e) { return run.id_of(e) == sleeper; });
  if (!last) return {};
  const Event& event = run.events[*last];
  if (event.kind != Access::blocked || event.address == 0) {
    return {capitalized(
        fmt::format("{} goes round its loop{} for ever.", actor(run, event), at(run, event)))};
  }
  run.marks[*last] = "never woken";
  const std::optional<std::string> silence = tell_silence(run, *last, provider);
  return {capitalized(fmt::format("{} sleeps on {}{}.", actor(run, event),
                                  run.names.location(event), at(run, event))),
          silence ? *silence : tell_signal(run, *last)};
}

}  // namespace linpoint::detail
