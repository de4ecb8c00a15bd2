#include "checker/models/shared/round_trips.hpp"

#include <algorithm>

namespace linpoint::detail {

RoundTrips::RoundTrips(const BoundHistory& history, const Witness& witness,
                       const std::function<Toggle(const Call&)>& toggle_of)
    : history_(history) {
  for (const Index id : witness.ids) {
    const Toggle toggle = toggle_of(history.call(id));
    const bool completed = !history.op(id).pending && history.op(id).response <= witness.cut;
    (!toggle.flips ? observers_
     : completed   ? flips_[toggle.needs ? 1 : 0]
                   : pending_)
        .push_back(id);
  }
}

Indices RoundTrips::droppable() const {
  const auto& [ons, offs] = flips_;
  const std::size_t most = std::min(offs.size(), ons.size() - (ons.empty() ? 0 : 1));
  std::vector<bool> allowed(most + 1, true);
  for (const Indices& side : flips_) {
    BigVector<std::int64_t> soonest(side.size() + 1, kNever);
    for (std::size_t k = side.size(); k-- > 0;) {
      // With tied stamps, a flip is also ordered by its thread, so flips are not interchangeable.
      // The dropped flips must then respond before any kept flip is invoked.
      const Op& op = history_.op(side[k]);
      soonest[k] = std::min(soonest[k + 1], history_.tied ? op.invoke : op.response);
    }
    for (const Indices& dropped : flips_) {
      if (&dropped != &side && !history_.tied) continue;
      std::int64_t latest = std::numeric_limits<std::int64_t>::min();
      for (std::size_t k = 1; k <= most; ++k) {
        latest = std::max(latest, history_.op(dropped[k - 1]).response);
        if (latest >= soonest[k]) allowed[k] = false;
      }
    }
  }
  Indices counts;
  for (Index k = 1; k <= most; ++k) {
    if (allowed[k]) counts.push_back(k);
  }
  return counts;
}

std::int64_t RoundTrips::end_of(Index k) const {
  std::int64_t latest = std::numeric_limits<std::int64_t>::min();
  for (const Indices& side : flips_) {
    for (const Index id : std::span(side).first(k))
      latest = std::max(latest, history_.op(id).response);
  }
  return latest;
}

Indices RoundTrips::without(Index k) const {
  Indices kept = pending_;
  for (const Indices& side : flips_) kept.insert(kept.end(), side.begin() + k, side.end());
  std::ranges::copy_if(observers_, std::back_inserter(kept),
                       [&, end = end_of(k)](Index id) { return history_.op(id).invoke > end; });
  history_.sort(kept);
  return kept;
}

}  // namespace linpoint::detail
