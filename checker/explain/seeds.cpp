#include "checker/explain/seeds.hpp"

#include <algorithm>
#include <tuple>

namespace linpoint::detail {
namespace {

// A witness of this many operations is good enough. Looking for a smaller one costs many times what
// the first one did.
constexpr std::size_t kSmallEnough = 10;
constexpr std::size_t kMostScanned = 32;    // Operations.
constexpr std::size_t kMostWeighed = 4096;  // Seeds, as is the next.
constexpr std::size_t kMostRetried = 512;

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

/// Keeps the smallest failing neighbourhood that it comes across.
class SeedChooser {
 public:
  SeedChooser(const Neighbourhoods& close, const Reducer& reducer)
      : close_(close), reducer_(reducer) {}

  bool fails(const Indices& seeds) {
    Witness near = close_(seeds);
    if (best && near.cut == best->cut && near.ids == best->ids) return true;
    if (!reducer_.fails(near.ids, near.cut)) return false;
    if (!best || near.ids.size() <= best->ids.size()) best = std::move(near);
    return true;
  }

  /// Delta debugging finds one minimal set of `seeds`. Others may have smaller neighbourhoods, so
  /// this also tries to do without each of its members.
  void choose_from(Indices seeds) {
    Indices chosen = minimal(seeds);
    if (best->ids.size() <= kSmallEnough) return;
    std::size_t size = close_(chosen).ids.size();
    std::unordered_set<Index> tried;
    while (seeds.size() <= kMostRetried && best->ids.size() > kSmallEnough && tried.size() < 24) {
      const auto untried = std::find_if(chosen.rbegin(), chosen.rend(),
                                        [&](Index p) { return tried.insert(p).second; });
      if (untried == chosen.rend()) return;
      Indices rest = seeds;
      std::erase(rest, *untried);
      if (!fails(rest)) continue;
      Indices other = minimal(rest);
      const std::size_t other_size = close_(other).ids.size();
      if (other_size > size) continue;
      seeds = std::move(rest);
      chosen = std::move(other);
      size = other_size;
    }
  }

  std::optional<Witness> best;

 private:
  Indices minimal(const Indices& seeds) {
    return reducer_.minimize(seeds, [this](const Indices& fewer) { return fails(fewer); });
  }

  const Neighbourhoods& close_;
  const Reducer& reducer_;
};

}  // namespace

Closure::Closure(const Timeline& timeline, const Indices& seeds) : timeline_(timeline) {
  witness_.ids.reserve(kMostScanned);
  for (const Index p : seeds) {
    witness_.cut = std::max(witness_.cut, timeline.op(p).response);
    end_ = std::max(end_, timeline.last[p] + 1);
    keep(p);
  }
}

void Closure::keep(Index p) {
  Indices& ids = witness_.ids;
  if (kept_.empty() && ids.size() == kMostScanned) kept_.insert(ids.begin(), ids.end());
  if (kept_.empty() ? std::ranges::find(ids, p) == ids.end() : kept_.insert(p).second)
    ids.push_back(p);
}

Witness Closure::close(const std::function<void(Index)>& keep_needs) {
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
  SeedChooser chooser(close, reducer);
  // The nearest seeds that fail may bring long chains with them, so a few wider rings get a turn.
  int turns = 4;
  for (Index radius = 0; turns > 0 && radius / 4 <= timeline.size();
       radius = wider_radius(radius)) {
    Indices seeds = seeds_around(timeline, centre, radius);
    if (!chooser.fails(seeds)) continue;
    const bool last_turn = seeds.size() > kMostRetried || radius >= timeline.size();
    if (seeds.size() <= kMostWeighed) sort_by_weight(seeds, centre, close);
    chooser.choose_from(std::move(seeds));
    turns = last_turn || chooser.best->ids.size() <= kSmallEnough ? 0 : turns - 1;
  }
  return std::move(chooser.best);
}

}  // namespace linpoint::detail
