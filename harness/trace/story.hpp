// Turns the events of a failing run into what a reader needs: a short trace, and the reason in
// words.
#pragma once

#include <optional>

#include "checker/report/trace.hpp"
#include "harness/explore/aba.hpp"
#include "harness/trace/names.hpp"

namespace linpoint::detail {

/// A failing run, just after it was repeated with a tracer.
struct Run {
  Run(const Runner& runner, const Tracer& tracer, const HistoryData& recorded);

  const std::vector<Event>& events;
  const HistoryData& history;
  Places places;
  Names names;
  Indices ids;  // Each journal record's operation; kNone if it never began.
  Index parallel_from = 0;
  Index closing_from = 0;
  std::map<std::size_t, std::string> marks;  // On the events that matter most.

  Index id_of(const Event& event) const {
    return event.record == Event::kNoOperation ? kNone
                                               : ids[static_cast<std::size_t>(event.record)];
  }
};

/// Each of these also marks the events that it speaks of.
Explanation tell_fault(Run& run, const Scheduler& scheduler, Fault fault);
std::string tell_aba(Run& run, const Aba& aba);

/// Marks the first store that wipes out, unread, the change of a call that returned meanwhile.
/// That is how updates get lost, though the mark only states the fact.
void mark_overwrite(Run& run);

/// Calls that nothing interrupted fold to one line, but for the steps that hurt another thread.
Trace interleaving(Run& run);

}  // namespace linpoint::detail
