// Turns the events of a failing run into what a reader needs: a short trace, and the reason in
// words.
#pragma once

#include <optional>

#include "checker/report/trace.hpp"
#include "harness/execution/run.hpp"
#include "harness/record/journal.hpp"
#include "harness/trace/names.hpp"
#include "harness/trace/places.hpp"
#include "harness/trace/round_trips.hpp"
#include "harness/trace/thread_names.hpp"

namespace linpoint::detail {

/// A failing run, just after it was repeated with a tracer.
struct TracedRun {
  TracedRun(const Run& ended, const Journal& journal, const Tracer& its_tracer,
            const HistoryData& recorded, const Root& root);

  const Run& state;
  const Tracer& tracer;
  const std::vector<Event>& events;
  const HistoryData& history;
  Places places;
  Names names;
  ThreadNames thread_names;
  Indices ids;  // Each journal record's operation; kNone if it never began.
  Index parallel_from = 0;
  Index closing_from = 0;
  /// Remarks such as "freed here" on the events that matter most, by index.
  std::map<std::size_t, std::string> marks;
  std::optional<debuginfo::SourceLine> place;  // The line at which the failure showed.

  Index id_of(const Event& event) const {
    return event.record == Event::kNoOperation ? kNone
                                               : ids[static_cast<std::size_t>(event.record)];
  }
};

/// "thread 2 (worker)", for the thread that had the number at that time.
std::string thread_text(const TracedRun& run, int thread, std::size_t time);
/// "thread 1 in #2 pop()", or "thread 2 (worker)"
std::string actor(const TracedRun& run, const Event& event);
/// " at stack.hpp:42", or nothing.
std::string at(const TracedRun& run, const Event& event);
std::string capitalized(std::string text);

/// The latest event before `end` that satisfies `test`, or `end`.
template <class Test>
std::size_t latest(const TracedRun& run, std::size_t end, Test test) {
  for (std::size_t i = end; i-- > 0;) {
    if (test(run.events[i])) return i;
  }
  return end;
}

/// The events that took the locks which an event's thread holds at that event.
std::vector<std::size_t> locks_held_at(const TracedRun& run, std::size_t index);

/// Each of these also marks the events that it speaks of.
Explanation tell_stop(TracedRun& run, StopReason reason);
std::string tell_aba(TracedRun& run, const RoundTrip& aba);

/// Marks the steps at which the schedule gave an unusual answer, such as a spurious wake-up.
/// Returns a sentence for each kind, which says that C++ or POSIX allows it.
std::vector<std::string> tell_choices(TracedRun& run, const Schedule& schedule);

/// A sentence on how long a thread was held back.
std::string tell_delay(const TracedRun& run);

/// Marks the first store that overwrites, without having read it, a change made by a call that
/// returned meanwhile. That is how updates get lost. We cannot be sure that it is the bug, so the
/// mark only says what happened.
void mark_overwrite(TracedRun& run);

/// The trace of a structure's run. A call that nothing interrupted folds to one line, except for
/// its steps that conflict with another thread's.
Trace interleaving(TracedRun& run);

/// A whole program has no calls, so its trace has only the steps that led to the failure.
Trace program_story(TracedRun& run);

}  // namespace linpoint::detail
