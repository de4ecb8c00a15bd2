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

/// Calls `call(record)` for each record of one thread, but skips the release that follows a failed
/// try. Whenever the thread holds no lock, it ends early if `stops(record)` says so.
template <class Call, class Stops>
void play_calls(const Definition& subject, std::span<Record> records, Call call, Stops stops) {
  for (std::size_t i = 0; i < records.size(); ++i) {
    Record& record = records[i];
    call(record);
    const bool locks = subject.methods[record.method].role == Role::lock;
    if (locks && !record.gave_up()) continue;
    if (stops(record)) return;
    if (locks) ++i;
  }
}

template <class Call>
void play_calls(const Definition& subject, std::span<Record> records, Call call) {
  play_calls(subject, records, call, [](const Record&) { return false; });
}

/// Makes the calls of the closing phase. A series of takes ends at the first that finds nothing;
/// or, if they are takes that would wait, once all the values are out. With `insists`, it goes on
/// after an empty result while values are still missing. That tells a wrong empty result from a
/// lost value.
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
