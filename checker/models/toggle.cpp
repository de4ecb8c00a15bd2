#include "checker/models/toggle.hpp"

#include <array>

#include "checker/explain/reducer.hpp"
#include "checker/search/keys.hpp"

namespace linpoint::detail {
namespace {

/// Shrinks a witness by dropping early round trips. A round trip is a flip on and a flip off, such
/// as an add and a remove of one key. To drop k of them is to drop the first k completed flips in
/// each direction.
///
/// That is sound if those flips are also the first k to respond. Flips in one direction are
/// interchangeable, so some linearization then has those flips first, and from their last response
/// on, the state is the same without them. Read-only operations that began before that response may
/// have seen a dropped flip, so they go too. Pending flips must stay.
class RoundTrips {
 public:
  RoundTrips(const ToggleModel& model, const BoundHistory& history, const Witness& witness)
      : history_(history) {
    for (const Index id : witness.ids) {
      const Toggle toggle = model.toggle(history.call(id));
      const bool completed = !history.op(id).pending && history.op(id).response <= witness.cut;
      (!toggle.flips ? observers_
       : completed   ? flips_[toggle.needs ? 1 : 0]
                     : pending_)
          .push_back(id);
    }
  }

  /// The numbers of round trips that may be dropped, in rising order. One flip on always stays.
  /// Otherwise a stale answer would look like a key that was never added.
  Indices droppable() const {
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

  Indices without(Index k) const {
    Indices kept = pending_;
    std::int64_t latest = std::numeric_limits<std::int64_t>::min();
    for (const Indices& side : flips_) {
      for (const Index id : std::span(side).first(k))
        latest = std::max(latest, history_.op(id).response);
      kept.insert(kept.end(), side.begin() + k, side.end());
    }
    std::ranges::copy_if(observers_, std::back_inserter(kept),
                         [&](Index id) { return history_.op(id).invoke > latest; });
    history_.sort(kept);
    return kept;
  }

 private:
  const BoundHistory& history_;
  std::array<Indices, 2> flips_;  // On, then off.
  Indices pending_;
  Indices observers_;
};

}  // namespace

TimelineDecision ToggleModel::search(const Timeline& timeline, const Budget& budget) const {
  return search_by_key(*this, timeline, ToggleMachine(*this, timeline), budget);
}

Witness ToggleModel::reduce(const Violation& violation, Reducer& reducer) const {
  const BoundHistory& history = reducer.history();
  Witness witness = reducer.cut_short({reducer.fewest_keys(violation.ids)});
  if (KeyNumbers(*this, Timeline(history, witness.ids)).keys > 1) {
    return reducer.without_needless_reads(std::move(witness));
  }
  const RoundTrips trips(*this, history, witness);
  const Indices counts = trips.droppable();
  for (std::size_t back = 1; back <= counts.size(); back += back / 4 + 1) {
    Indices shorter = trips.without(counts[counts.size() - back]);
    if (!reducer.fails(shorter, witness.cut)) continue;
    witness.ids = std::move(shorter);
    break;
  }
  return reducer.without_needless_reads(std::move(witness));
}

}  // namespace linpoint::detail
