#include "harness/explore/handovers.hpp"

namespace linpoint::detail {

Handovers::Handovers(const Definition& subject, const Journal& journal, Calls calls)
    : subject_(subject),
      journal_(journal),
      calls_(calls),
      any_(first_with(subject, Role::lock) ||
           (subject.has_pointer_items && first_with(subject, Role::add))) {}

void Handovers::before(const Record& record, int index) {
  const Method& method = subject_.methods[record.method];
  if (method.role == Role::unlock)
    given_.push_back({method.shared ? 1 : 0, calls_.hand_over(index)});
  if (method.role != Role::add) return;
  for (const std::int64_t element : record.arguments())
    given_.push_back({element, calls_.hand_over(index)});
}

void Handovers::after(const Record& record, int index) {
  const Method& method = subject_.methods[record.method];
  if (record.gave_up()) return;
  if (method.role == Role::lock) return take_lock(method.shared, index);
  if (!takes(method.role) && (method.role != Role::look || method.counts)) return;
  if (!method.batch) return take_element(record.result, index);
  for (std::size_t i = 0; i < record.size; ++i)
    take_element(item_of(record, journal_.text(record.thread), i), index);
}

void Handovers::take_element(std::int64_t element, int index) {
  const auto latest = std::find_if(given_.rbegin(), given_.rend(),
                                   [&](const Given& given) { return given.what == element; });
  if (latest != given_.rend()) calls_.take_over(latest->handover, index);
}

/// Any holder follows the latest exclusive one. An exclusive holder also follows the shared ones
/// since then.
void Handovers::take_lock(bool shared, int index) {
  for (auto given = given_.rbegin(); given != given_.rend(); ++given) {
    const bool exclusive = given->what == 0;
    if (exclusive || !shared) calls_.take_over(given->handover, index);
    if (exclusive) return;
  }
}

}  // namespace linpoint::detail
