#include "checker/search/lookahead.hpp"

#include <numeric>

namespace linpoint::detail {
namespace {

// An observer with many sources is unlikely to run out of them, so it is not tracked. That keeps
// the cost of the lookahead linear.
constexpr Index kMostSources = 12;
constexpr Index kMostVisible = 2000;

}  // namespace

Lookahead::Lookahead(const Timeline& timeline, const Sources& sources)
    : left_(timeline.size(), kNone), first_(timeline.size() + 2, 0), starving_(timeline.size()) {
  BigVector<std::pair<Index, Index>> edges;
  for (Index p = 0; p < timeline.size(); ++p) {
    if (timeline.pending(p) || !sources.depends(p)) continue;
    const Index before = count(edges);
    Index visible = 0;
    const bool all = sources.for_each_visible(p, kNone, [&](Index other) {
      if (sources.overwrites(other) && sources.suits(other, p)) edges.emplace_back(other, p);
      return count(edges) - before <= kMostSources && ++visible <= kMostVisible;
    });
    if (!all) {
      edges.resize(before);
      continue;
    }
    left_[p] = count(edges) - before;
    if (left_[p] != 0) continue;
    starving_.insert(p);
    if (sources.overwrite_before(p) != kNone || !sources.suits(kNone, p)) {
      hopeless_ = p;
      return;
    }
  }
  for (const auto& edge : edges) ++first_[edge.first + 2];
  std::partial_sum(first_.begin(), first_.end(), first_.begin());
  served_.resize(edges.size());
  for (const auto& [source, observer] : edges) served_[first_[source + 1]++] = observer;
}

}  // namespace linpoint::detail
