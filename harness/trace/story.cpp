#include "harness/trace/story.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "checker/base/sorting.hpp"
#include "checker/base/text.hpp"

namespace linpoint::detail {

std::string thread_text(const TracedRun& run, int thread, std::size_t time) {
  const bool has_name = !run.state.threads.initial().has(thread);
  const std::string name = has_name ? run.thread_names.of(thread, time) : "";
  return fmt::format("thread {}{}", thread,
                     has_name && !ThreadNames::is_a_place(name) ? " (" + name + ")" : "");
}

std::string actor(const TracedRun& run, const Event& event) {
  const Index id = run.id_of(event);
  if (id == kNone || run.state.is_program())
    return thread_text(run, event.thread, static_cast<std::size_t>(&event - run.events.data()));
  return fmt::format("thread {} in #{} {}", event.thread, id, run.history.call_text(id, false));
}

std::string at(const TracedRun& run, const Event& event) {
  const std::string& location = run.places.of(event).location;
  return location.empty() ? "" : " at " + location;
}

std::string capitalized(std::string text) {
  text[0] = static_cast<char>(std::toupper(text[0]));
  return text;
}

TracedRun::TracedRun(const Run& ended, const Journal& journal, const Tracer& its_tracer,
                     const HistoryData& recorded, const Root& root)
    : state(ended),
      tracer(its_tracer),
      events(tracer.events()),
      history(recorded),
      names(events, state.memory.heap(), state.origins, root),
      thread_names(tracer) {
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

std::vector<std::size_t> locks_held_at(const TracedRun& run, std::size_t index) {
  std::map<std::uintptr_t, std::vector<std::size_t>> held;
  for (std::size_t i = 0; i < index; ++i) {
    const Event& event = run.events[i];
    if (i != 0 && event.number > run.events[i - 1].number + 1)
      held.clear();  // The trace has a gap.
    if (event.thread != run.events[index].thread) continue;
    if (event.kind == Access::lock) held[event.address].push_back(i);
    if (event.kind == Access::unlock && !held[event.address].empty())
      held[event.address].pop_back();
  }
  std::vector<std::size_t> takes;
  for (const auto& [address, own] : held) {
    if (!own.empty()) takes.push_back(own[0]);
  }
  return takes;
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
      {ChoiceKind::held_back, {"is late", nullptr}},  // `tell_delay` says why.
      {ChoiceKind::random_seed,
       {nullptr, "This depends on the random numbers, or the times, that the subject drew."}},
  };
  std::vector<std::string> sentences;
  // A program's schedule that could not be shrunk has many that do not matter.
  constexpr std::ptrdiff_t kMostOfAProgram = 3;
  std::ptrdiff_t left =
      std::ranges::count_if(schedule, [&](const Choice& c) { return words.contains(c.kind); });
  for (const Choice& choice : schedule) {
    const auto found = words.find(choice.kind);
    if (found == words.end() || (left-- > kMostOfAProgram && run.state.is_program())) continue;
    const auto [mark, sentence] = found->second;
    if (sentence != nullptr && std::ranges::count(sentences, sentence) == 0)
      sentences.emplace_back(sentence);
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
