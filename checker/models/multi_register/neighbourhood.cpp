#include "checker/models/multi_register/neighbourhood.hpp"

#include <algorithm>

namespace linpoint::detail {

TxnNeighbourhoods::TxnNeighbourhoods(const Timeline& timeline,
                                     std::vector<std::vector<TxnStep>> txns)
    : timeline_(timeline), txns_(std::move(txns)) {
  for (Index p = 0; p < timeline.size(); ++p) {
    for (const TxnStep& step : txns_[p]) {
      if (!step.writes) continue;
      Writers& writers = writers_[step.key];
      if (writers.positions.empty() || writers.positions.back() != p) {
        writers.positions.push_back(p);
        writers.values.emplace_back();
      }
      writers.values.back() = step.value;
    }
  }
  for (auto& [key, writers] : writers_) {
    Indices ends = writers.positions;
    for (Index& end : ends) end = timeline.last[end] + 1;
    writers.ends.emplace(std::move(ends));
  }
}

Witness TxnNeighbourhoods::operator()(const Indices& seeds) const {
  Closure kept(timeline_, seeds);
  return kept.close([&](Index p) {
    for (auto step = txns_[p].begin(); step != txns_[p].end(); ++step) {
      const auto same_key = [&](const TxnStep& other) { return other.key == step->key; };
      // After its first step on a register, a transaction depends only on itself there.
      if (!step->writes && std::none_of(txns_[p].begin(), step, same_key))
        keep_writers(p, *step, kept);
    }
  });
}

void TxnNeighbourhoods::keep_writers(Index p, const TxnStep& read, Closure& kept) const {
  const auto found = writers_.find(read.key);
  if (found == writers_.end()) return;
  const Indices& positions = found->second.positions;
  const std::vector<Value>& values = found->second.values;
  const auto end = static_cast<Index>(std::ranges::upper_bound(positions, timeline_.last[p]) -
                                      positions.begin());
  const auto latest = [&](const auto& test) {
    for (Index i = end; i-- > 0;) {
      if (positions[i] != p && test(i)) return positions[i];
    }
    return kNone;
  };
  const Index hider = latest([&](Index i) { return timeline_.last[positions[i]] < p; });
  bool served = false;
  found->second.ends->find(0, end, hider == kNone ? 1 : hider + 1, [&](Index i) {
    if (positions[i] == p || values[i] != read.value) return true;
    kept.keep(positions[i]);
    served = true;
    return true;
  });
  if (served) return;
  // Without a write of the value, and what hid it, a stale value would look made up.
  const Index writer = latest([&](Index i) { return values[i] == read.value; });
  if (writer != kNone) {
    kept.keep(writer);
    kept.keep(hider);
    return;
  }
  for (Index i = end; i < positions.size(); ++i) {
    if (values[i] == read.value) return kept.keep(positions[i]);
  }
}

}  // namespace linpoint::detail
