#include "checker/models/shared/overwriting.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "checker/base/text.hpp"
#include "checker/explain/narrator.hpp"
#include "checker/explain/seeds.hpp"
#include "checker/models/shared/neighbourhood.hpp"
#include "checker/search/sweep.hpp"

namespace linpoint::detail {
namespace {

constexpr std::uint64_t kWidestSweep = 4096;
// Each step of the search looks at every pending store. From this many on, the sweep goes first.
constexpr Index kManyPending = 32;

Index pending_stores(const Model& model, const Timeline& timeline) {
  Index stores = 0;
  for (Index p = 0; p < timeline.size(); ++p) {
    if (timeline.pending(p) && !model.read_only(timeline.call(p))) ++stores;
  }
  return stores;
}

/// The width at which a sweep takes about as long as a search of so many steps.
std::uint64_t sweep_width(const Timeline& timeline, std::uint64_t steps) {
  return std::max<std::uint64_t>(steps / (timeline.size() / 2 + 64), 1);
}

}  // namespace

TimelineDecision OverwritingModel::sweep_within(const Timeline& timeline,
                                                const Budget& budget) const {
  const std::optional<Actions> plain = actions(timeline);
  if (!plain) return TimelineDecision::unknown(Limit::none);
  const std::uint64_t width = std::min(sweep_width(timeline, budget.steps), kWidestSweep);
  TimelineDecision decision = sweep(timeline, *plain, static_cast<Index>(width), budget);
  if (width == kWidestSweep && decision.limit == Limit::steps) decision.limit = Limit::none;
  return decision;
}

bool OverwritingModel::refuted_near(const Timeline& timeline, Index centre, Index pending,
                                    const Budget& budget) const {
  // Each seed can see every pending store.
  const auto reach = std::min<std::uint64_t>(timeline.size() / 4, budget.steps / (pending + 1) + 1);
  Verdict verdict = Verdict::linearizable;
  with_sources(timeline, [&](const Sources& sources) {
    for (Index radius = 0; verdict == Verdict::linearizable && radius < reach;
         radius = wider_radius(radius)) {
      const Witness near = neighbourhood(timeline, sources, seeds_around(timeline, centre, radius));
      const Timeline part(timeline.history, near.ids, near.cut);
      Budget share = budget;
      share.steps /= pending / kManyPending + 1;
      verdict = search_plainly(part, share).verdict;
      if (verdict == Verdict::unknown) verdict = sweep_within(part, share).verdict;
    }
  });
  return verdict == Verdict::violation;
}

TimelineDecision OverwritingModel::search(const Timeline& timeline, const Budget& budget) const {
  if (keyed() && KeyNumbers(*this, timeline).keys > 1) return search_plainly(timeline, budget);
  const Index pending = timeline.size() < kManyPending ? 0 : pending_stores(*this, timeline);
  // The latest answer of each engine. One that ends for any reason but its steps gets no more
  // turns.
  TimelineDecision searched = TimelineDecision::unknown(Limit::steps);
  TimelineDecision swept = searched;
  Budget round = budget;
  for (std::uint64_t steps = 20'000 + std::uint64_t{4} * timeline.size();; steps *= 4) {
    round.steps = std::min(steps, budget.steps);
    for (const bool sweeps : {pending >= kManyPending, pending < kManyPending}) {
      TimelineDecision& decision = sweeps ? swept : searched;
      if (decision.limit != Limit::steps) continue;
      Budget share = round;
      if (!sweeps && swept.limit == Limit::steps) share.steps /= pending / kManyPending + 1;
      decision = sweeps ? sweep_within(timeline, share) : search_plainly(timeline, share);
      if (decision.verdict != Verdict::unknown) return std::move(decision);
      if (!decision.suspects.empty() &&
          refuted_near(timeline, decision.suspects[0], pending, round))
        return TimelineDecision::violation(std::move(decision.suspects));
      if (decision.limit == Limit::time) return std::move(decision);
    }
    if (searched.limit != Limit::steps && swept.limit != Limit::steps) return searched;
    if (round.steps == budget.steps)
      return TimelineDecision::unknown(Limit::steps, std::move(searched.suspects));
  }
}

Witness OverwritingModel::reduce(const Violation& violation, Reducer& reducer) const {
  const Timeline timeline(reducer.history(), violation.ids);
  if (violation.suspects.empty() || KeyNumbers(*this, timeline).keys > 1) {
    return Model::reduce({reducer.fewest_keys(violation.ids)}, reducer);
  }
  std::optional<Witness> witness;
  with_sources(timeline, [&](const Sources& sources) {
    const auto close = [&](const Indices& seeds) {
      return neighbourhood(timeline, sources, seeds);
    };
    witness = failing_neighbourhood(timeline, violation, close, reducer);
  });
  return witness ? *witness : Model::reduce(violation, reducer);
}

Explanation OverwritingModel::explain(const BoundHistory& history, const Witness& witness,
                                      Decider /*decide*/) const {
  const Narrator say(*this, history, witness);
  const Timeline timeline(history, witness.ids);
  const Call culprit = history.call(witness.culprit);
  const std::optional<Value> seen = observed(culprit);
  if (!seen || KeyNumbers(*this, timeline).keys > 1) return say.no_order_fits();

  const auto p =
      static_cast<Index>(std::ranges::find(witness.ids, witness.culprit) - witness.ids.begin());
  const std::string value = brief(*seen);

  Explanation told;
  with_sources(timeline, [&](const Sources& sources) {
    const Index writer = nearest_writer(timeline, sources, p);
    const Index latest = sources.overwrite_before(p);
    const bool initial = sources.suits(kNone, p);
    const bool out_of_reach = sources.for_each_visible(p, kNone, [&](Index other) {
      return timeline.precedes(p, other) || (sources.overwrites(other) && !sources.suits(other, p));
    });
    if (writer == kNone && !initial) {
      told = say.never_written(*seen);
    } else if (!initial && timeline.precedes(p, writer) && out_of_reach) {
      told = say.never_written(*seen);
      told.headline = fmt::format("{} was seen before it was written", value);
      told.reasons[0] = say.must_come_first(witness.culprit, witness.ids[writer]);
    } else if (out_of_reach && latest != kNone) {
      const Index overwriter = witness.ids[latest];
      told = {"stale-read",
              fmt::format("value {} was seen after it had been overwritten", value),
              {writer < p ? say.must_come_first(witness.ids[writer], overwriter)
                          : fmt::format("{} is the initial value.", value),
               say.must_come_first(overwriter, witness.culprit),
               fmt::format("No write of {} can have come between #{} and #{}.", value, overwriter,
                           witness.culprit)}};
    } else {
      told = say.no_order_fits(read_only(culprit) ? "stale-read" : "other");
    }
  });
  return told;
}

std::string OverwritingModel::advice() const {
  return "Histories in which every write has its own value are far easier.";
}

}  // namespace linpoint::detail
