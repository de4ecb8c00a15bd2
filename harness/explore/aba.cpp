#include "harness/explore/aba.hpp"

#include <algorithm>
#include <map>

namespace linpoint::detail {
namespace {

/// Every event that found a location as its operation had read it, though it had changed meanwhile.
std::vector<Aba> round_trips(const std::vector<Event>& events) {
  constexpr std::size_t kNot = SIZE_MAX;
  std::map<std::uintptr_t, std::map<int, Aba>> watched;  // By address, then operation.
  std::vector<Aba> found;
  for (std::size_t i = 0; i < events.size(); ++i) {
    const Event& event = events[i];
    if (!event.has_value() || event.record == Event::kNoOperation) continue;
    std::map<int, Aba>& watchers = watched[event.address];
    const auto own = watchers.find(event.record);
    const bool same = own != watchers.end() && events[own->second.read].before == event.before;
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

}  // namespace

std::optional<Aba> find_aba(Runner& runner, const Failure& failure) {
  Tracer tracer;
  runner.repeat(failure.trial, {.tracer = &tracer});
  int tries = 0;
  for (const Aba& aba : round_trips(tracer.events())) {
    const Event& cas = tracer.events()[aba.cas];
    if (cas.kind != Access::cas || ++tries > 8) continue;
    Tracer spare;
    if (!runner
             .repeat(failure.trial, {.tracer = &spare,
                                     .spoiled_cas = cas.number,
                                     .spoiled_with = tracer.events()[aba.away].after})
             .failed())
      return aba;
  }
  return std::nullopt;
}

bool smells_of_aba(Runner& runner, const Failure& failure) {
  Tracer tracer;
  runner.repeat(failure.trial, {.tracer = &tracer});
  return !round_trips(tracer.events()).empty();
}

}  // namespace linpoint::detail
