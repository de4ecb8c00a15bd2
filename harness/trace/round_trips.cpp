#include "harness/trace/round_trips.hpp"

#include <algorithm>
#include <cstring>
#include <map>

namespace linpoint::detail {
namespace {

/// The expected value of a double-width CAS may have been read in halves.
bool found_the_same(const Event& a, const Event& b) {
  return std::memcmp(a.before.data(), b.before.data(), std::min(a.size, b.size)) == 0;
}

}  // namespace

std::vector<RoundTrip> round_trips(const std::vector<Event>& events) {
  constexpr std::size_t kNot = SIZE_MAX;
  std::map<std::uintptr_t, std::map<int, RoundTrip>> watched;  // By address, then operation.
  std::vector<RoundTrip> found;
  for (std::size_t i = 0; i < events.size(); ++i) {
    const Event& event = events[i];
    if (!event.has_value() || event.record == Event::kNoOperation) continue;
    std::map<int, RoundTrip>& watchers = watched[event.address];
    const auto own = watchers.find(event.record);
    const bool same = own != watchers.end() && found_the_same(events[own->second.read], event);
    if (same && own->second.away != kNot)
      found.push_back({own->second.read, own->second.away, own->second.back, i});
    // Reading the same value again renews nothing: what was derived from the first read is as
    // stale.
    if (!event.reads()) {
      watchers.erase(event.record);
    } else if (!same) {
      watchers[event.record] = {i, kNot, kNot, kNot};
    }
    if (!event.changes()) continue;
    for (auto& [record, trip] : watchers) {
      trip.away = std::min(trip.away, i);
      trip.back = i;
    }
  }
  return found;
}

}  // namespace linpoint::detail
