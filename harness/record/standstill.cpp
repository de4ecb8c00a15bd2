#include "harness/record/standstill.hpp"

namespace linpoint::detail {

std::int64_t values_moved(const Method& method, const Record& record) {
  if (record.response == Record::kUnset) return 0;
  if (takes(method.role))
    return record.kind == Record::Kind::list ? -std::int64_t{record.size}
           : record.gave_up()                ? 0
                                             : -1;
  if (method.role != Role::add || record.gave_up()) return 0;
  return record.kind == Record::Kind::number ? record.result : record.arity;
}

std::int64_t values_held(const Definition& subject, const Journal& journal) {
  std::int64_t held = 0;
  for (const Record& record : journal.records())
    held += values_moved(subject.methods.at(record.method), record);
  return held;
}

Standstill standstill_in(const Definition& subject, const Journal& journal) {
  if (!subject.any_method(&Traits::waits)) return Standstill::none;
  const std::int64_t held = values_held(subject, journal);
  Standstill found = Standstill::none;
  for (const Record& record : journal.records()) {
    if (!record.is_open()) continue;
    const Method& method = subject.methods.at(record.method);
    if (!method.waits) return Standstill::none;
    found =
        std::max(found, must_wait(subject, method, held) ? Standstill::right : Standstill::wrong);
  }
  return found;
}

void mark_waiting(const Journal& journal) {
  for (Record& record : journal.records()) {
    if (record.is_open()) record.kind = Record::Kind::waiting;
  }
}

}  // namespace linpoint::detail
