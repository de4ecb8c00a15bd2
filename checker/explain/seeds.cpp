#include "checker/explain/seeds.hpp"

#include <algorithm>
#include <tuple>

namespace linpoint::detail {
namespace {

constexpr std::size_t kSmallEnough = 3;  // Operations.
constexpr std::size_t kMostWeighed = 4096;

/// Sorts seeds by the size of their own neighbourhoods, and then by their distance from `centre`.
/// Delta debugging drops from the end first.
void sort_by_weight(Indices& seeds, Index centre, const Neighbourhoods& close) {
  std::vector<std::tuple<std::size_t, Index, Index>> weighed;
  for (const Index p : seeds) {
    const std::size_t weight = p == centre ? 0 : close({p}).ids.size();
    weighed.emplace_back(weight, std::max(p, centre) - std::min(p, centre), p);
  }
  std::ranges::sort(weighed);
  for (std::size_t i = 0; i < seeds.size(); ++i) seeds[i] = std::get<2>(weighed[i]);
}

}  // namespace

Closure::Closure(const Timeline& timeline, const Indices& seeds) : timeline_(timeline) {
  for (const Index p : seeds) {
    witness_.cut = std::max(witness_.cut, timeline.op(p).response);
    end_ = std::max(end_, timeline.last[p] + 1);
    keep(p);
  }
}

Witness Closure::close(const std::function<void(Index)>& keep_needs) && {
  for (std::size_t next = 0; next < witness_.ids.size();) {
    const Index p = witness_.ids[next++];
    if (completed(p)) keep_needs(p);
  }
  std::ranges::sort(witness_.ids);
  timeline_.to_ids(witness_.ids);
  return std::move(witness_);
}

Indices seeds_around(const Timeline& timeline, Index centre, Index radius) {
  if (radius == 0 && !timeline.pending(centre)) return {centre};
  Indices seeds;
  const Index end = std::min(timeline.size(), timeline.last[centre] + radius + 1);
  for (Index p = centre - std::min(centre, radius); p < end; ++p) {
    if (!timeline.pending(p)) seeds.push_back(p);
  }
  return seeds;
}

std::optional<Witness> failing_neighbourhood(const Timeline& timeline, const Violation& violation,
                                             const Neighbourhoods& close, const Reducer& reducer) {
  if (violation.suspects.empty()) return std::nullopt;
  const auto centre = static_cast<Index>(std::ranges::find(violation.ids, violation.suspects[0]) -
                                         violation.ids.begin());
  const auto fails = [&](const Indices& seeds) {
    const Witness near = close(seeds);
    return reducer.fails(near.ids, near.cut);
  };
  std::optional<Witness> best;
  // The nearest seeds that fail may bring long chains with them, so a few wider rings get a turn.
  int turns = 4;
  for (Index radius = 0; turns > 0 && radius / 4 <= timeline.size();
       radius = wider_radius(radius)) {
    Indices seeds = seeds_around(timeline, centre, radius);
    if (!fails(seeds)) continue;
    const bool last_turn = seeds.size() > 256 || radius >= timeline.size();
    if (seeds.size() <= kMostWeighed) sort_by_weight(seeds, centre, close);
    Witness found = close(reducer.minimize(std::move(seeds), fails));
    if (!best || found.ids.size() < best->ids.size()) best = std::move(found);
    turns = last_turn || best->ids.size() <= kSmallEnough ? 0 : turns - 1;
  }
  return best;
}

}  // namespace linpoint::detail
