#include "checker/models/container/in_flight.hpp"

#include <algorithm>

namespace linpoint::detail {

InFlight::InFlight(const BoundHistory& history, Indices weights)
    : history_(history), weights_(std::move(weights)) {
  invokes_.reserve(2 * history.chronological.size());
  responses_.reserve(2 * history.chronological.size());
  for (const Index id : history.chronological) {
    if (weights_[id] == 0) continue;
    const Op& op = history.op(id);
    const auto note = [&](Index group) {
      invokes_.push_back({group, op.invoke, weights_[id]});
      responses_.push_back({group, op.response, weights_[id]});
    };
    note(kNone);
    if (op.thread != kNone) note(op.thread);
  }
  accumulate(invokes_);
  accumulate(responses_);
}

void InFlight::accumulate(std::vector<Event>& events) {
  std::ranges::sort(events, {}, [](const Event& e) { return std::pair(e.group, e.stamp); });
  for (std::size_t i = 1; i < events.size(); ++i) events[i].total += events[i - 1].total;
}

/// The calls that began by the end of `op`, less those that ended before it began. The groups that
/// are sorted earlier count in both, and so cancel.
std::int64_t InFlight::overlapping(Index group, const Op& op) const {
  const auto key = [](const Event& e) { return std::pair(e.group, e.stamp); };
  const auto begun = std::ranges::upper_bound(invokes_, std::pair(group, op.response), {}, key);
  const auto ended = std::ranges::lower_bound(responses_, std::pair(group, op.invoke), {}, key);
  return (begun == invokes_.begin() ? 0 : std::prev(begun)->total) -
         (ended == responses_.begin() ? 0 : std::prev(ended)->total);
}

std::int64_t InFlight::during(Index id) const {
  const Op& op = history_.op(id);
  return overlapping(kNone, op) - (op.thread == kNone ? weights_[id] : overlapping(op.thread, op));
}

}  // namespace linpoint::detail
