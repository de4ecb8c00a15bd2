#include "harness/explore/aba.hpp"

#include <cstring>

namespace linpoint::detail {

std::optional<RoundTrip> find_aba(Runner& runner, const Counterexample& found) {
  if (!runner.state().has_seen_cas) return std::nullopt;
  Tracer tracer;
  runner.repeat(found.trial, {.observers = {&tracer}});
  int tries = 0;
  for (const RoundTrip& trip : round_trips(tracer.events())) {
    const Event& cas = tracer.events()[trip.again];
    if (cas.kind != Access::cas || ++tries > 8) continue;
    // The change may have been to one half of what the CAS compares.
    const Event& away = tracer.events()[trip.away];
    Event::Bytes between = cas.before;
    std::memcpy(between.data(), away.after.data(), away.size);
    // A caller that compares values, as with `__sync_val_compare_and_swap`, sees a failure only in
    // another value. But a caller that follows that value may find its node freed by now.
    for (const bool reports_found : {true, false}) {
      const ForcedFailure forced{cas.number, between, reports_found};
      if (!runner.repeat(found.trial, {.forced_failure = forced}).failed()) return trip;
    }
  }
  return std::nullopt;
}

bool has_round_trip(Runner& runner, const Counterexample& found) {
  Tracer tracer;
  runner.repeat(found.trial, {.observers = {&tracer}});
  return !round_trips(tracer.events()).empty();
}

}  // namespace linpoint::detail
