#include "checker/explain/reducer.hpp"

#include <algorithm>

#include "checker/search/keys.hpp"

namespace linpoint::detail {

TimelineDecision Reducer::decide(const Timeline& timeline) const {
  Budget budget = budget_;
  budget.steps = 300'000 + std::uint64_t{30} * timeline.size();
  return decider_(timeline, budget);
}

bool Reducer::fails(std::span<const Index> ids, std::int64_t cut) const {
  // Small checks go on past the deadline: they cost nothing, and the explanation needs them.
  if (ids.size() > 16 && budget_.expired()) return false;
  return decide(Timeline(history_, ids, cut)).verdict == Verdict::violation;
}

Indices Reducer::minimize(Indices units,
                          const std::function<bool(const Indices&)>& still_fails) const {
  constexpr std::size_t kMostRuns = 200;  // Past this, no small part exists.
  for (std::size_t run = std::bit_floor(units.size()); run > 0 && units.size() / run < kMostRuns;) {
    const std::size_t before = units.size();
    for (std::size_t end = units.size(); end > 0; end -= std::min(end, run)) {
      if (units.size() > 16 && budget_.expired()) return units;
      Indices rest = units;
      rest.erase(rest.begin() + static_cast<std::ptrdiff_t>(end - std::min(end, run)),
                 rest.begin() + static_cast<std::ptrdiff_t>(end));
      if (still_fails(rest)) units = std::move(rest);
    }
    if (run > 1 || units.size() == before) run /= 2;
  }
  return units;
}

std::int64_t Reducer::earliest_cut(const Witness& witness) const {
  BigVector<std::int64_t> stamps;
  for (const Index id : witness.ids) {
    const Op& op = history_.op(id);
    if (!op.pending && op.response <= witness.cut) stamps.push_back(op.response);
  }
  if (stamps.empty()) return witness.cut;
  std::ranges::sort(stamps);
  return *std::partition_point(stamps.begin(), stamps.end() - 1,
                               [&](std::int64_t cut) { return !fails(witness.ids, cut); });
}

Witness Reducer::cut_short(Witness witness) const {
  witness.cut = earliest_cut(witness);
  std::erase_if(witness.ids, [&](Index id) { return history_.op(id).invoke > witness.cut; });
  return witness;
}

Witness Reducer::without_needless_reads(Witness witness) const {
  Indices reads;
  Indices writes;
  for (const Index id : witness.ids) {
    (model_.read_only(history_.call(id)) ? reads : writes).push_back(id);
  }
  const auto with = [&](const Indices& kept) {
    Indices ids(writes.size() + kept.size());
    std::ranges::merge(writes, kept, ids.begin(),
                       [&](Index a, Index b) { return history_.earlier(a, b); });
    return ids;
  };
  witness.ids =
      with(minimize(reads, [&](const Indices& kept) { return fails(with(kept), witness.cut); }));
  return witness;
}

Witness Reducer::trim(Witness witness) const {
  return without_needless_reads(cut_short(std::move(witness)));
}

Indices Reducer::fewest_keys(const Indices& ids) const {
  const KeyNumbers numbers(model_, Timeline(history_, ids));
  if (numbers.keys <= 1) return ids;
  const auto on = [&](const Indices& keys) {
    Indices kept;
    for (Index p = 0; p < ids.size(); ++p) {
      if (std::ranges::binary_search(keys, numbers.of[p])) kept.push_back(ids[p]);
    }
    return kept;
  };
  return on(minimize(iota(numbers.keys), [&](const Indices& keys) { return fails(on(keys)); }));
}

void Reducer::find_culprit(Witness& witness) const {
  const std::int64_t cut = earliest_cut(witness);
  Indices candidates;
  for (const Index id : witness.ids) {
    if (history_.op(id).response == cut && !history_.op(id).pending) candidates.push_back(id);
  }
  witness.culprit = candidates.empty() ? witness.ids.back() : candidates.back();
  // Several may respond at one stamp. Prefer the latest without which the rest is legal.
  for (std::size_t tried = 0; tried < std::min<std::size_t>(candidates.size(), 8); ++tried) {
    const Index candidate = candidates[candidates.size() - 1 - tried];
    Indices rest = witness.ids;
    std::erase(rest, candidate);
    const Timeline timeline(history_, rest, cut);
    TimelineDecision decision = decide(timeline);
    if (decision.verdict != Verdict::linearizable) continue;
    timeline.to_ids(decision.order);
    witness.culprit = candidate;
    witness.order = std::move(decision.order);
    const auto later = [&](Index id) { return history_.precedes(candidate, id); };
    witness.order.erase(std::ranges::find_if(witness.order, later), witness.order.end());
    return;
  }
  if (cut == std::numeric_limits<std::int64_t>::min()) return;
  const Timeline earlier(history_, witness.ids, cut - 1);
  witness.order = decide(earlier).order;
  earlier.to_ids(witness.order);
  witness.order.erase(std::ranges::find(witness.order, witness.culprit), witness.order.end());
}

}  // namespace linpoint::detail
