#include "checker/report/window.hpp"

#include <algorithm>

#include "checker/decide/decide.hpp"
#include "checker/engine/budget.hpp"
#include "checker/report/layout.hpp"

namespace linpoint::detail {
namespace {

constexpr std::size_t kMostNeighbours = 25;  // On each side of a witness's operation.

}  // namespace

Window::Window(const Report& report)
    : report_(report), bound_(bind(*report.history, *report.model)) {
  if (report.witness.culprit != kNone) {
    order_before_culprit();
  } else if (report.linearization && !bound_.lowering) {
    order_ = *report.linearization;
  } else {
    const CheckOptions options{.timeout_seconds = 5 + 3 * report.seconds, .linearization = true};
    order_ = decide(*report.model, bound_, options, budget_for(options)).order;
  }
}

/// Looks for a legal order of all that happened on the culprit's object before it responded.
void Window::order_before_culprit() {
  const Model& model = *report_.model;
  const Index culprit = report_.witness_steps.culprit;
  const Value key = model.key(bound_.call(culprit));
  cut_ = bound_.op(culprit).response;
  Indices ids = bound_.chronological;
  std::erase_if(ids, [&](Index id) {
    const bool from_culprit_on = id >= culprit && bound_.call_of(id) == bound_.call_of(culprit);
    return from_culprit_on || model.key(bound_.call(id)) != key;
  });
  const Timeline timeline(bound_, ids, cut_);
  TimelineDecision decision = decide_timeline(model, timeline, budget_for({.timeout_seconds = 3}));
  timeline.to_ids(decision.order);
  witness_only_ = decision.verdict != Verdict::linearizable;
  order_ = witness_only_ ? report_.witness_steps.order : decision.order;
}

Window::View Window::view(std::size_t most) const {
  const BoundHistory calls(*report_.history, {});  // With the unchecked ones.
  const Indices& all = calls.chronological;
  std::vector<bool> shown(all.size(), all.size() <= std::min<std::size_t>(most, 60));
  const Indices anchors = near_culprit(report_.witness, most / 2 + 1);
  if (anchors.empty()) std::fill_n(shown.begin(), std::min(most, all.size()), true);
  for (const Index id : anchors) {
    const auto at = static_cast<std::size_t>(
        std::ranges::lower_bound(all, id, [&](Index a, Index b) { return calls.earlier(a, b); }) -
        all.begin());
    const std::size_t reach = std::min(kMostNeighbours, most / 2 / anchors.size());
    for (std::size_t i = at - std::min(at, reach); i < std::min(all.size(), at + reach / 2 + 1);
         ++i)
      shown[i] = true;
  }

  View view;
  std::vector<bool> wanted(all.size());
  for (Index i = 0, skipped = 0; i < all.size(); ++i) {
    if (!shown[i]) {
      ++skipped;
      continue;
    }
    wanted[all[i]] = true;
    view.ids.push_back(all[i]);
    view.skipped_before.push_back(std::exchange(skipped, 0));
  }
  const auto reference = report_.model->reference();
  // A batch is shown at its last step. A pass is followed only as far as the view reaches.
  const auto is_wanted = [&](Index step) { return wanted[bound_.call_of(step)]; };
  const auto end = cut_ != kNever ? order_.end()
                                  : std::find_if(order_.rbegin(), order_.rend(), is_wanted).base();
  for (Index place = 0; place < end - order_.begin(); ++place) {
    const Index step = order_[place];
    reference->apply(bound_.call(step, cut_), bound_.op(step).thread);
    if (is_wanted(step)) view.steps[bound_.call_of(step)] = {place, reference->describe()};
  }
  view.final_state = reference->describe();
  return view;
}

}  // namespace linpoint::detail
