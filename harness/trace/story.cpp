#include "harness/trace/story.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "checker/base/sorting.hpp"
#include "checker/base/text.hpp"
#include "harness/results/failed_round.hpp"
#include "harness/trace/order_sites.hpp"

namespace linpoint::detail {
namespace {

/// The latest event before `end` that satisfies `test`, or `end`.
template <class Test>
std::size_t latest(const TracedRun& run, std::size_t end, Test test) {
  for (std::size_t i = end; i-- > 0;) {
    if (test(run.events[i])) return i;
  }
  return end;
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
  return {
      "use-after-free",
      fmt::format("{} was {}", block, twice ? "freed twice" : "used after it was freed"),
      {freed == last
           ? fmt::format("{} was freed before the steps that were traced.", block)
           : capitalized(fmt::format("{} freed {}{}.", actor(run, free), block, at(run, free))),
       fmt::format("Then {} {}{}.", actor(run, use),
                   twice ? "freed it again" : "touched " + run.names.location(use), at(run, use))}};
}

Explanation dead_stack(TracedRun& run) {
  const Event& use = run.events.back();
  const std::string place = run.names.location(use);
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
  if (reason == StopReason::crash || reason == StopReason::misuse)
    run.marks.try_emplace(last, "its last step");
  Explanation told{reason == StopReason::misuse         ? "misuse"
                   : reason == StopReason::exit_status  ? "exit-status"
                   : reason == StopReason::failed_check ? "assertion"
                                                        : "crash",
                   "the subject " + run.state.stop_text,
                   {}};
  if (reason == StopReason::misuse) {
    const auto line = debuginfo::own_line(run.state.stop_stack);
    told.reasons.push_back(fmt::format("Thread {} did that{}, and POSIX leaves it undefined.",
                                       run.state.thread(),
                                       line ? " at " + short_place(*line) : ""));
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
  std::map<std::uintptr_t, std::vector<std::size_t>> held;
  for (std::size_t i = 0; i < last; ++i) {
    const Event& event = run.events[i];
    if (i != 0 && event.number > run.events[i - 1].number + 1)
      held.clear();  // The trace has a gap.
    if (event.thread != thread) continue;
    if (event.kind == Access::lock) held[event.address].push_back(i);
    if (event.kind == Access::unlock && !held[event.address].empty())
      held[event.address].pop_back();
  }
  std::vector<std::string> names;
  for (const auto& [address, takes] : held) {
    if (takes.empty()) continue;
    names.push_back(run.names.location(address));
    run.marks[takes[0]] = "held";
  }
  run.marks[last] = "stuck";
  const bool joins = wait.address == 0;
  return capitalized(fmt::format(
      "{} {}waits for {}{}{}.", actor(run, wait),
      names.empty() ? "" : "holds " + listed(names) + ", and ",
      joins ? fmt::format("thread {} to end", wait.other_thread) : run.names.location(wait),
      at(run, wait),
      joins || wait.other_thread < 0 ? ""
                                     : fmt::format(", which thread {} holds", wait.other_thread)));
}

Explanation deadlock(TracedRun& run) {
  Explanation told{"deadlock", "every thread that is left waits, and none can wake it", {}};
  for (int thread = 0; thread < run.state.threads.count(); ++thread) {
    if (std::string sentence = waiting(run, thread); !sentence.empty())
      told.reasons.push_back(std::move(sentence));
  }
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

std::string actor(const TracedRun& run, const Event& event) {
  const Index id = run.id_of(event);
  return fmt::format(
      "thread {}{}", event.thread,
      id == kNone ? "" : fmt::format(" in #{} {}", id, run.history.call_text(id, false)));
}

std::string at(const TracedRun& run, const Event& event) {
  const std::string& location = run.places.of(event).location;
  return location.empty() ? "" : " at " + location;
}

std::string capitalized(std::string text) {
  text[0] = static_cast<char>(std::toupper(text[0]));
  return text;
}

TracedRun::TracedRun(const Run& ended, const Journal& journal, const Tracer& tracer,
                     const HistoryData& recorded, const Root& root)
    : state(ended),
      events(tracer.events()),
      history(recorded),
      names(events, state.memory.heap(), root) {
  // The history has the records that began, in a stable order by invoke.
  const std::span<const Record> records = journal.records();
  Indices order = iota(count(records));
  std::erase_if(order, [&](Index i) { return records[i].invoke == Record::kUnset; });
  std::ranges::stable_sort(order, {}, [&](Index i) { return records[i].invoke; });
  ids.assign(records.size(), kNone);
  for (Index id = 0; id < order.size(); ++id) ids[order[id]] = id;
  const auto begun = [](std::span<const Record> phase) {
    return static_cast<Index>(
        std::ranges::count_if(phase, [](const Record& r) { return r.invoke != Record::kUnset; }));
  };
  parallel_from = begun(journal.prefill());
  closing_from = count(history.ops) - begun(journal.closing());
}

Explanation tell_stop(TracedRun& run, StopReason reason) {
  const std::string stopped = where_it_stopped(run.history);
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

std::vector<std::string> tell_choices(TracedRun& run, const Schedule& schedule) {
  struct Words {
    const char* mark;
    const char* sentence;
  };
  static const std::map<ChoiceKind, Words> words = {
      {ChoiceKind::waiter,
       {"wakes a later waiter",
        "A signal may wake any waiter, not only the one that has waited longest."}},
      {ChoiceKind::spurious_wake,
       {"a spurious wake-up",
        "A wait may return though nobody has signalled, so it needs a loop."}},
      {ChoiceKind::early_timeout,
       {"times out", "A timed wait may expire whenever the other threads are paused for long."}},
      {ChoiceKind::weak_cas,
       {"a spurious failure", "A weak CAS may fail though it finds the value that it expects."}},
      {ChoiceKind::held_back, {"is late", "Any time may pass between two steps of a thread."}},
      {ChoiceKind::random_seed,
       {nullptr, "This depends on the random numbers, or the times, that the subject drew."}},
  };
  std::vector<std::string> sentences;
  for (const Choice& choice : schedule) {
    const auto found = words.find(choice.kind);
    if (found == words.end()) continue;
    const auto [mark, sentence] = found->second;
    if (std::ranges::count(sentences, sentence) == 0) sentences.emplace_back(sentence);
    if (mark == nullptr) continue;
    // Allocations and the like share the step of the access before them.
    const Access::Kind kind = choice.kind == ChoiceKind::waiter          ? Access::notify
                              : choice.kind == ChoiceKind::spurious_wake ? Access::spurious_wake
                              : choice.kind == ChoiceKind::held_back     ? Access::held_back
                              : choice.kind == ChoiceKind::early_timeout ? Access::early_timeout
                                                                         : Access::spurious_cas;
    const std::size_t event = latest(run, run.events.size(), [&](const Event& e) {
      return e.thread == choice.thread && e.step == choice.step && e.kind == kind;
    });
    if (event != run.events.size()) run.marks.try_emplace(event, mark);
  }
  return sentences;
}

std::string tell_delay(const TracedRun& run) {
  return fmt::format(
      "A thread that could run was held back for {} ms in all, as on a busy machine. --max-delay "
      "sets how long that may be.",
      grouped(static_cast<std::uint64_t>(run.state.clock.longest_delay() / kMillisecond)));
}

void mark_overwrite(TracedRun& run) {
  std::map<std::uintptr_t, std::size_t>
      unseen;  // By address, a change that is still its last event.
  for (std::size_t i = 0; i < run.events.size(); ++i) {
    const Event& event = run.events[i];
    const Index id = run.id_of(event);
    if (!event.has_value() || id == kNone) continue;
    const auto earlier = unseen.extract(event.address);
    if (earlier && event.overwrites()) {
      const Index other = run.id_of(run.events[earlier.mapped()]);
      const Op& own = run.history.ops[id];
      const std::int64_t returned = run.history.ops[other].response;
      if (own.invoke < returned && returned < own.response) {
        run.marks.try_emplace(earlier.mapped());
        run.marks[i] = fmt::format("overwrites what #{} wrote", other);
        return;
      }
    }
    if (event.changes()) unseen[event.address] = i;
  }
}

std::string tell_aba(TracedRun& run, const RoundTrip& aba) {
  const Event& read = run.events[aba.read];
  const Event& away = run.events[aba.away];
  run.marks[aba.read] = "A: read";
  run.marks[aba.away] = "B: changed";
  run.marks[aba.back] = "A: changed back";
  run.marks[aba.again] = "the stale CAS succeeds";
  const std::string place = run.names.location(read);
  const std::string first = run.names.value(read, read.before);
  return fmt::format(
      "The cause is ABA. Thread {} read {} as {}. It changed to {} and back, so that thread's "
      "CAS{} succeeded on stale data. In a rerun where that CAS was made to fail and retry, the "
      "violation did not happen.",
      read.thread, place, first, run.names.value(away, away.after), at(run, run.events[aba.again]));
}

}  // namespace linpoint::detail
