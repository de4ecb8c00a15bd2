#include "checker/models/overwriting.hpp"

#include <fmt/core.h>

#include <unordered_set>

#include "checker/base/text.hpp"
#include "checker/explain/narrator.hpp"
#include "checker/explain/reducer.hpp"

namespace linpoint::detail {
namespace {

/// The overwrite that suits `p` and is nearest before it, or else nearest after it; or kNone.
Index nearest_writer(const Timeline& timeline, const Sources& sources, Index p) {
  const auto writes = [&](Index other) {
    return sources.overwrites(other) && sources.suits(other, p);
  };
  for (Index other = p; other-- > 0;) {
    if (writes(other)) return other;
  }
  for (Index other = p + 1; other < timeline.size(); ++other) {
    if (writes(other)) return other;
  }
  return kNone;
}

/// The neighbourhood of `seeds`: the seeds, every write that they may have observed, every write
/// that those may have observed, and so on. It is cut in time where the last seed responds. In any
/// legal order of the whole history, each observer here keeps the overwrite that came last before
/// it, so that order is legal for the neighbourhood too.
Witness neighbourhood(const Timeline& timeline, const Sources& sources, const Indices& seeds) {
  Witness closed{.cut = std::numeric_limits<std::int64_t>::min()};
  Index end = 0;
  for (const Index p : seeds) {
    closed.cut = std::max(closed.cut, timeline.op(p).response);
    end = std::max(end, timeline.last[p] + 1);
  }
  std::unordered_set<Index> kept;
  const auto keep = [&](Index p) {
    if (p != kNone && kept.insert(p).second) closed.ids.push_back(p);
  };
  for (const Index p : seeds) keep(p);
  for (std::size_t i = 0; i < closed.ids.size(); ++i) {
    const Index p = closed.ids[i];
    if (!sources.depends(p) || p >= end) continue;
    bool served = false;
    sources.for_each_visible(p, end, [&](Index other) {
      const bool source = sources.overwrites(other) && sources.suits(other, p);
      if (source || !sources.overwrites(other)) keep(other);
      served |= source;
      return true;
    });
    if (served || timeline.last[p] >= end) continue;
    // No write that `p` can have seen gives its value. Keep the nearest write of that value, and
    // the overwrite that hid it. Without them, it would look as if nobody had written the value.
    const Index writer = nearest_writer(timeline, sources, p);
    keep(writer);
    if (writer < p) keep(sources.overwrite_before(p));
  }
  std::ranges::sort(closed.ids);
  timeline.to_ids(closed.ids);
  return closed;
}

/// The completed operations within `radius` positions of the interval of `centre`.
Indices around(const Timeline& timeline, Index centre, Index radius) {
  if (radius == 0 && !timeline.pending(centre)) return {centre};
  Indices seeds;
  const Index end = std::min(timeline.size(), timeline.last[centre] + radius + 1);
  for (Index p = centre - std::min(centre, radius); p < end; ++p) {
    if (!timeline.pending(p)) seeds.push_back(p);
  }
  return seeds;
}

Index wider(Index radius) { return radius * 2 + 2; }

}  // namespace

bool OverwritingModel::refuted_near(const Timeline& timeline, Index centre,
                                    const Budget& budget) const {
  Verdict verdict = Verdict::linearizable;
  with_sources(timeline, [&](const Sources& sources) {
    for (Index radius = 0; verdict == Verdict::linearizable && radius < timeline.size() / 4;
         radius = wider(radius)) {
      const Witness near = neighbourhood(timeline, sources, around(timeline, centre, radius));
      verdict = search_plainly(Timeline(timeline.history, near.ids, near.cut), budget).verdict;
    }
  });
  return verdict == Verdict::violation;
}

TimelineDecision OverwritingModel::search(const Timeline& timeline, const Budget& budget) const {
  if (keyed() && KeyNumbers(*this, timeline).keys > 1) return search_plainly(timeline, budget);
  Budget round = budget;
  for (std::uint64_t steps = 20'000 + std::uint64_t{4} * timeline.size();; steps *= 4) {
    round.steps = std::min(steps, budget.steps);
    TimelineDecision decision = search_plainly(timeline, round);
    if (decision.verdict != Verdict::unknown) return decision;
    if (refuted_near(timeline, decision.suspects[0], round)) {
      return TimelineDecision::violation(std::move(decision.suspects));
    }
    if (decision.limit != Limit::steps || round.steps == budget.steps) return decision;
  }
}

Witness OverwritingModel::reduce(const Violation& violation, Reducer& reducer) const {
  const Timeline timeline(reducer.history(), violation.ids);
  if (violation.suspects.empty() || KeyNumbers(*this, timeline).keys > 1) {
    return Model::reduce({reducer.fewest_keys(violation.ids)}, reducer);
  }
  const auto centre = static_cast<Index>(std::ranges::find(violation.ids, violation.suspects[0]) -
                                         violation.ids.begin());
  std::optional<Witness> witness;
  with_sources(timeline, [&](const Sources& sources) {
    const auto fails = [&](const Indices& seeds) {
      const Witness near = neighbourhood(timeline, sources, seeds);
      return reducer.fails(near.ids, near.cut);
    };
    for (Index radius = 0; !witness && radius / 4 <= timeline.size(); radius = wider(radius)) {
      const Indices seeds = around(timeline, centre, radius);
      if (fails(seeds)) witness = neighbourhood(timeline, sources, reducer.minimize(seeds, fails));
    }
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
              fmt::format("{} was seen after it had been overwritten", value),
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
