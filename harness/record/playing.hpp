// Makes the calls that are laid out in a journal. Stress and explore add the stamps.
#pragma once

#include "harness/record/standstill.hpp"

namespace linpoint::detail {

/// Calls the subject for one record.
inline void perform(const Definition& subject, void* object, void* handle, Record& record,
                    TextArea& text) {
  const Invoke& invoke = subject.methods[record.method].invoke;
  Reply reply(record, text);
  invoke.run(invoke.callable, object, handle, record.arguments(), reply);
}

/// Calls `call(record)` for the records of one thread, but for the release after a try that failed.
/// Whenever no lock is held, it asks `stops(record)` whether that was the last.
template <class Call, class Stops>
void play_lane(const Definition& subject, std::span<Record> lane, Call call, Stops stops) {
  for (std::size_t i = 0; i < lane.size(); ++i) {
    Record& record = lane[i];
    call(record);
    const bool locks = subject.methods[record.method].role == Role::lock;
    if (locks && !record.gave_up()) continue;
    if (stops(record)) return;
    if (locks) ++i;
  }
}

template <class Call>
void play_lane(const Definition& subject, std::span<Record> lane, Call call) {
  play_lane(subject, lane, call, [](const Record&) { return false; });
}

/// The same for the closing phase. A run of takes ends at the first that finds nothing. If they
/// would wait instead, it ends when all the values are out. With `insists`, it goes on while values
/// are missing, which tells a wrong empty result from a loss.
template <class Call>
void play_closing(const Definition& subject, const Journal& journal, bool insists, Call call) {
  std::optional<std::int64_t> held;
  const Record* emptied = nullptr;
  int empties = 0;
  for (Record& record : journal.closing()) {
    const Method& method = subject.methods[record.method];
    if (emptied != nullptr && emptied->method == record.method) continue;
    if (method.waits) {
      if (!held) held = values_held(subject, journal);
      if ((*held)-- <= 0) continue;
    }
    call(record);
    if (!record.gave_up() || (!takes(method.role) && record.arity != 0)) continue;
    const bool again = insists && method.role == Role::take && ++empties < kEmptiesToBelieve &&
                       values_held(subject, journal) > 0;
    if (!again) emptied = &record;
  }
}

}  // namespace linpoint::detail
