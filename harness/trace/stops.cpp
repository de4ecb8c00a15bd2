// The words for a run that stopped early: a crash, a stale pointer, or threads that cannot go on.
#include <fmt/core.h>

#include <algorithm>

#include "checker/base/text.hpp"
#include "harness/process/output.hpp"
#include "harness/results/failed_round.hpp"
#include "harness/trace/order_sites.hpp"
#include "harness/trace/story.hpp"

namespace linpoint::detail {
namespace {

constexpr std::size_t kMostWaitersTold = 6;
constexpr std::size_t kMostWaitersAtOnePlace = 3;

/// A sentence for a stack that has more to say than its innermost line; otherwise empty.
std::string tell_stack(const CallStack& stack) {
  return own_frames(stack).size() < 2 ? "" : " Its stack: " + stack_text(stack) + ".";
}

/// The location of an access, but not the private field of a standard class.
std::string place_of(TracedRun& run, const Event& event) {
  const std::string holder = run.names.holder(event).name;
  return run.places.of(event).library_call.empty() || holder.empty() ? run.names.location(event)
                                                                     : holder;
}

std::string tell_allocation(TracedRun& run, std::size_t freed, const std::string& block) {
  const std::uint32_t id = run.events.back().block;
  const std::size_t made = latest(
      run, freed, [&](const Event& e) { return e.kind == Access::allocate && e.block == id; });
  if (made != freed) {
    if (run.state.is_program()) run.marks.try_emplace(made, "allocated here");
    return capitalized(fmt::format("{} allocated {}{}.", actor(run, run.events[made]), block,
                                   at(run, run.events[made])));
  }
  const std::string& place =
      run.places.of(run.state.origins[run.state.memory.heap()[id].origin]).location;
  if (place.empty()) return block + " was allocated before the steps that were traced.";
  return fmt::format("{} was allocated at {}, before any thread was started.", block, place);
}

Explanation stale_pointer(TracedRun& run, bool twice) {
  const std::size_t last = run.events.size() - 1;
  const Event& use = run.events[last];
  const std::size_t freed = latest(
      run, last, [&](const Event& e) { return e.kind == Access::free && e.block == use.block; });
  const std::string block = run.names.block(use);
  run.marks[freed] = "freed here";
  run.marks[last] = twice ? "freed again" : "used after free";
  const Event& free = run.events[freed];
  const auto stack_of = [&](const Event& event) {
    return run.state.is_program() ? tell_stack(event.stack) : "";
  };
  return {"use-after-free",
          fmt::format("{} was {}", block, twice ? "freed twice" : "used after it was freed"),
          {tell_allocation(run, freed, block),
           freed == last ? fmt::format("{} was freed before the steps that were traced.", block)
                         : capitalized(fmt::format("{} freed it{}.{}", actor(run, free),
                                                   at(run, free), stack_of(free))),
           fmt::format("Then {} {}{}.{}", actor(run, use),
                       twice ? "freed it again" : "touched " + place_of(run, use), at(run, use),
                       stack_of(use))}};
}

Explanation dead_stack(TracedRun& run) {
  const Event& use = run.events.back();
  const std::string place = place_of(run, use);
  run.marks[run.events.size() - 1] = "no longer exists";
  return {"use-after-free",
          fmt::format("{} was used after {}", place, run.state.stop_text),
          {capitalized(fmt::format("{} touched {}{}, which belonged to thread {}.", actor(run, use),
                                   place, at(run, use), run.state.memory.owner_of(use.address)))}};
}

/// A stop that has its own text.
Explanation last_words(TracedRun& run, StopReason reason, const std::string& stopped) {
  const std::size_t last = latest(run, run.events.size(),
                                  [&](const Event& e) { return e.thread == run.state.thread(); });
  const std::string& text = run.state.stop_text;
  const bool has_place = text.starts_with(kFailedAssertion);
  // A program's crash has a line of its own in the story.
  const bool is_clear_without = run.state.is_program() && (has_place || run.place);
  if (reason == StopReason::misuse || (reason == StopReason::crash && !is_clear_without))
    run.marks.try_emplace(last, "its last step");
  Explanation told{reason == StopReason::misuse         ? "misuse"
                   : reason == StopReason::exit_status  ? "exit-status"
                   : reason == StopReason::failed_check ? "assertion"
                                                        : "crash",
                   "the subject " + text,
                   {}};
  if (reason != StopReason::failed_check) {
    const CallStack& stack = run.state.stop_stack;
    const std::string thread = thread_text(run, run.state.thread(), run.events.size());
    const std::string place = run.place ? " at " + short_place(*run.place) : "";
    if (reason == StopReason::misuse) {
      told.reasons.push_back(capitalized(fmt::format(
          "{} did that{}, and POSIX leaves it undefined.{}", thread, place, tell_stack(stack))));
    } else if (run.place && (!has_place || !tell_stack(stack).empty())) {
      told.reasons.push_back(
          fmt::format("It failed on {}{}.{}", thread, has_place ? "" : place, tell_stack(stack)));
    }
    if (reason == StopReason::crash && !has_place && text.starts_with("was killed"))
      told.headline += place;
  }
  if (reason != StopReason::failed_check) told.reasons.push_back(stopped);
  return told;
}

/// What a thread holds and what it waits for; empty if it is not blocked.
std::string waiting(TracedRun& run, int thread) {
  const std::size_t last =
      latest(run, run.events.size(), [&](const Event& e) { return e.thread == thread; });
  if (last == run.events.size()) return {};
  const Event& wait = run.events[last];
  if (wait.kind == Access::blocked_on_descriptor) {
    run.marks[last] = "stuck";
    return capitalized(fmt::format("{} waits for descriptor {}{}.", actor(run, wait),
                                   wait.other_thread, at(run, wait)));
  }
  if (wait.kind != Access::blocked) return {};
  std::vector<std::string> names;
  for (const std::size_t take : locks_held_at(run, last)) {
    names.push_back(run.names.location(run.events[take].address));
    run.marks[take] = "held";
  }
  run.marks[last] = "stuck";
  const bool joins = wait.address == 0;
  const std::string name = run.names.holder(wait).name;
  const std::string& call = run.places.of(wait).library_call;
  const bool holder_has_ended =
      wait.other_thread >= 0 && !run.state.threads.alive().has(wait.other_thread);
  if (!joins && holder_has_ended) {
    const std::size_t taken = latest(run, last, [&](const Event& e) {
      return e.kind == Access::lock && e.address == wait.address && e.thread == wait.other_thread;
    });
    run.marks.try_emplace(taken, "never unlocked");
  }
  return capitalized(
      fmt::format("{} {}waits for {}{}{}.", actor(run, wait),
                  names.empty() ? "" : "holds " + listed(names) + ", and ",
                  joins           ? fmt::format("thread {} to end", wait.other_thread)
                  : !name.empty() ? name
                  : !call.empty() ? call + " to return"
                                  : run.names.location(wait),
                  at(run, wait),
                  joins || wait.other_thread < 0
                      ? ""
                      : fmt::format(", which thread {} {}", wait.other_thread,
                                    holder_has_ended ? "held when it ended" : "holds")));
}

Explanation deadlock(TracedRun& run) {
  Explanation told{"deadlock", "every thread that is left waits, and none can wake it", {}};
  std::map<CallStack, std::size_t> waiters;
  std::size_t untold = 0;
  for (int thread = 0; thread < run.state.threads.count(); ++thread) {
    const std::size_t last =
        latest(run, run.events.size(), [&](const Event& e) { return e.thread == thread; });
    if (last == run.events.size() || !run.state.threads.alive().has(thread)) continue;
    const Event& wait = run.events[last];
    // Whoever holds a lock that another waits for is part of the knot, however many there are.
    const bool is_awaited = std::ranges::any_of(run.events, [&](const Event& e) {
      return e.kind == Access::blocked && e.address != 0 && e.other_thread == thread;
    });
    const std::size_t most = is_awaited ? 2 * kMostWaitersTold : kMostWaitersTold;
    const std::size_t alike = ++waiters[wait.stack];
    if (told.reasons.size() >= most || (alike > kMostWaitersAtOnePlace && !is_awaited)) {
      ++untold;
    } else if (const std::string sentence = waiting(run, thread); !sentence.empty()) {
      told.reasons.push_back(sentence +
                             (run.state.is_program() && alike == 1 ? tell_stack(wait.stack) : ""));
    }
  }
  if (untold != 0)
    told.reasons.push_back(
        fmt::format("This leaves out {}.", counted(untold, "more waiting thread")));
  return told;
}

/// Names each thread's most frequent read among the last steps.
Explanation livelock(TracedRun& run, const std::string& stopped) {
  constexpr std::size_t kLastSteps = 2000;
  std::map<int, std::map<const void*, std::vector<std::size_t>>> reads;  // By thread and site.
  for (std::size_t i = run.events.size() - std::min(run.events.size(), kLastSteps);
       i < run.events.size(); ++i) {
    const Event& event = run.events[i];
    if (event.has_value() && !event.overwrites()) reads[event.thread][event.stack[0]].push_back(i);
  }
  Explanation told{"livelock", "the subject runs on, but no operation returns", {stopped}};
  for (const auto& [thread, sites] : reads) {
    // The earlier of two, so that the choice does not depend on addresses.
    const auto rank = [](const auto& site) {
      return std::pair(-std::ssize(site.second), site.second[0]);
    };
    const Event& read = run.events[std::ranges::min_element(sites, {}, rank)->second.back()];
    told.reasons.push_back(capitalized(fmt::format("{} keeps reading {}{}.", actor(run, read),
                                                   run.names.location(read), at(run, read))));
  }
  told.reasons.emplace_back("Every thread that could run had its fair share of millions of steps.");
  return told;
}

Explanation blocking(TracedRun& run, int thread) {
  const Event& stuck = run.events.back();
  const Index id = run.id_of(stuck);
  Explanation told{
      "blocking",
      fmt::format("{} is claimed lock-free, but cannot finish alone",
                  id == kNone ? "an operation" : run.history.methods[run.history.ops[id].method]),
      {}};
  for (Index other = 0; other < run.history.ops.size(); ++other) {
    if (other == id || !run.history.ops[other].pending) continue;
    const std::size_t pause =
        latest(run, run.events.size(), [&](const Event& e) { return run.id_of(e) == other; });
    if (pause == run.events.size()) continue;
    run.marks[pause] = "paused after this";
    told.reasons.push_back(capitalized(fmt::format(
        "{} was paused{}.", actor(run, run.events[pause]), at(run, run.events[pause]))));
  }
  const std::string wait = waiting(run, thread);
  told.reasons.push_back(
      !wait.empty()
          ? wait
          : capitalized(fmt::format("{} then ran alone for a million steps, and did not return.",
                                    actor(run, stuck))));
  return told;
}

}  // namespace

Explanation tell_stop(TracedRun& run, StopReason reason) {
  const std::string stopped = where_it_stopped(run.history);
  if (reason == StopReason::crash || reason == StopReason::misuse ||
      reason == StopReason::exit_status)
    run.place = debuginfo::own_line(run.state.stop_stack);
  switch (reason) {
    case StopReason::use_after_free:
    case StopReason::double_free:
      return stale_pointer(run, reason == StopReason::double_free);
    case StopReason::deadlock:
      return deadlock(run);
    case StopReason::blocking:
      return blocking(run, run.state.thread());
    case StopReason::livelock:
      return livelock(run, stopped);
    case StopReason::dead_stack:
      return dead_stack(run);
    default:
      return last_words(run, reason, stopped);
  }
}

}  // namespace linpoint::detail
