#include "checker/monitors/monitor.hpp"

namespace linpoint::detail {

Monitor container_monitor;
Monitor toggle_monitor;
Monitor lock_monitor;

std::optional<TimelineDecision> run_monitors(const Model& model, const Timeline& timeline,
                                             const Budget& budget) {
  for (Monitor* monitor : {container_monitor, toggle_monitor, lock_monitor}) {
    if (auto decision = monitor(model, timeline, budget)) {
      decision->engine = "monitor";
      return decision;
    }
  }
  return std::nullopt;
}

bool has_monitor(const Model& model) {
  const HistoryData nothing;
  const BoundHistory bound(nothing, {});
  return run_monitors(model, Timeline(bound, bound.chronological), {}).has_value();
}

}  // namespace linpoint::detail
