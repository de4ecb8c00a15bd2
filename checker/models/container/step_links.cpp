#include "checker/models/container/step_links.hpp"

namespace linpoint::detail {

StepLinks::StepLinks(const ContainerModel& model, const Timeline& timeline) {
  const BoundHistory& history = timeline.history;
  if (!history.lowering) return;
  for (Index p = 1; p < timeline.size(); ++p) {
    const Verb verb = timeline.call(p).verb;
    const bool one_call = history.call_of(timeline.ids[p - 1]) == history.call_of(timeline.ids[p]);
    Link link = Link::none;
    if (timeline.pending(p)) {
      if (one_call && model.effect(timeline.call(p)) == Effect::add) link = Link::chained;
    } else if ((one_call && model.atomic_batches) ||
               (verb == ContainerModel::kWaitsToAdd &&
                timeline.call(p - 1).verb == ContainerModel::kWaitsToTake)) {
      link = Link::glued;
    }
    if (link == Link::none) continue;
    links_.resize(timeline.size());
    links_[p] = link;
  }
}

bool StepLinks::respected_by(const Indices& order) const {
  if (!any()) return true;
  std::vector<bool> placed(links_.size());
  Index previous = kNone;
  for (const Index p : order) {
    if ((glued(p) && previous != p - 1) || (chained(p) && !placed[p - 1])) return false;
    placed[p] = true;
    previous = p;
  }
  return true;
}

}  // namespace linpoint::detail
