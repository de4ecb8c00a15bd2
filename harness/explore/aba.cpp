#include "harness/explore/aba.hpp"

namespace linpoint::detail {

std::optional<RoundTrip> find_aba(Runner& runner, const Counterexample& found) {
  Tracer tracer;
  runner.repeat(found.trial, {.observers = {&tracer}});
  int tries = 0;
  for (const RoundTrip& trip : round_trips(tracer.events())) {
    const Event& cas = tracer.events()[trip.again];
    if (cas.kind != Access::cas || ++tries > 8) continue;
    const ForcedFailure forced{cas.number, tracer.events()[trip.away].after};
    if (!runner.repeat(found.trial, {.forced_failure = forced}).failed()) return trip;
  }
  return std::nullopt;
}

bool has_round_trip(Runner& runner, const Counterexample& found) {
  Tracer tracer;
  runner.repeat(found.trial, {.observers = {&tracer}});
  return !round_trips(tracer.events()).empty();
}

}  // namespace linpoint::detail
