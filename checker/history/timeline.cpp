#include "checker/history/timeline.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>

#include "checker/base/parallel.hpp"
#include "checker/base/sorting.hpp"

namespace linpoint::detail {
namespace {

/// The last index, at or after `from`, whose stamp is at most `limit`. The answer is nearly always
/// close to `from`, so the range starts small and doubles before it is bisected.
Index last_at_most(const BigVector<std::int64_t>& stamps, Index from, std::int64_t limit) {
  constexpr Index kNear = 32;
  if (from + kNear < stamps.size() && stamps[from + kNear] > limit) {
    // Two rounds of comparisons that do not wait for each other, and have no branch to guess.
    const auto within = [&](Index i) { return stamps[from + i] <= limit ? 1U : 0U; };
    from += 8 * (within(8) + within(16) + within(24));
    return from + within(1) + within(2) + within(3) + within(4) + within(5) + within(6) + within(7);
  }
  std::size_t width = kNear;
  while (from + width < stamps.size() && stamps[from + width] <= limit) width *= 2;
  for (width = std::min(width, stamps.size() - from); width > 1; width -= width / 2) {
    from += stamps[from + width / 2] <= limit ? static_cast<Index>(width / 2) : 0;
  }
  return from;
}

}  // namespace

BoundHistory::BoundHistory(const HistoryData& history, std::vector<Verb> verbs_by_method)
    : data(history), verbs(std::move(verbs_by_method)), chronological(iota(count(history.ops))) {
  sort(chronological);
  Indices latest(data.threads.size(), kNone);
  for (const Index id : chronological) {
    const Op& o = op(id);
    if (o.response < o.invoke) {
      throw Error(fmt::format("{}: its response ({}) is before its invoke ({})", data.place(id),
                              o.response, o.invoke));
    }
    if (o.thread == kNone) continue;
    const Index previous = latest[o.thread];
    if (previous != kNone && op(previous).response >= o.invoke) {
      if (op(previous).response > o.invoke && !o.pending) {
        throw Error(fmt::format(
            "{}: it overlaps operation {} of the same thread ({}), which does one thing at a time",
            data.place(id), previous, data.thread_text(id)));
      }
      tied = true;
    }
    if (!o.pending) latest[o.thread] = id;
  }
}

BoundHistory::BoundHistory(std::shared_ptr<const Lowering> steps, std::vector<Verb> verbs_by_method,
                           Indices in_order)
    : data(steps->steps),
      verbs(std::move(verbs_by_method)),
      chronological(std::move(in_order)),
      tied(steps->tied),
      lowering(std::move(steps)) {}

bool BoundHistory::earlier(Index a, Index b) const {
  const Op& x = op(a);
  const Op& y = op(b);
  if (x.invoke != y.invoke) return x.invoke < y.invoke;
  return std::tuple(x.pending, x.response, a) < std::tuple(y.pending, y.response, b);
}

bool BoundHistory::precedes(Index a, Index b) const {
  if (op(a).pending) return false;
  return op(a).response < op(b).invoke ||
         (op(a).thread != kNone && op(a).thread == op(b).thread && earlier(a, b));
}

void BoundHistory::sort(Indices& ids) const {
  const auto less = [this](Index a, Index b) { return earlier(a, b); };
  if (std::ranges::is_sorted(ids, less)) return;
  BigVector<SortEntry> entries(ids.size());
  for (std::size_t i = 0; i < ids.size(); ++i) entries[i] = {op(ids[i]).invoke, ids[i]};
  radix_sort(entries);
  for (std::size_t i = 0, run = 0; i < ids.size(); ++i) {
    ids[i] = entries[i].item;
    if (i + 1 < ids.size() && entries[i + 1].key == entries[i].key) continue;
    if (run < i) std::sort(&ids[run], &ids[i] + 1, less);
    run = i + 1;
  }
}

Index count_overlapping(const BoundHistory& bound) {
  const BoundHistory& history = bound.calls();
  const Indices& ids = history.chronological;
  Index total = 0;
  if (!history.tied) {
    // The stamps alone say what precedes, and the loop needs no branch.
    std::int64_t latest = std::numeric_limits<std::int64_t>::min();
    for (Index i = 0; i < ids.size(); ++i) {
      const Op& op = history.op(ids[i]);
      const Index behind = i != 0 && latest >= op.invoke ? 1 : 0;
      const Index ahead =
          i + 1 < ids.size() && op.response >= history.op(ids[i + 1]).invoke ? 1 : 0;
      total += behind | ahead;
      latest = std::max(latest, op.response);
    }
    return total;
  }
  Index longest = kNone;  // The latest to respond so far.
  for (Index i = 0; i < ids.size(); ++i) {
    const Index id = ids[i];
    const bool behind = longest != kNone && !history.precedes(longest, id);
    const bool ahead = i + 1 < ids.size() && !history.precedes(id, ids[i + 1]);
    total += behind || ahead ? 1 : 0;
    if (longest == kNone || history.op(id).response > history.op(longest).response) longest = id;
  }
  return total;
}

Timeline::Timeline(const BoundHistory& bound, std::span<const Index> subset, std::int64_t cut)
    : history(bound), ids(subset) {
  const auto started = [&](Index id) { return bound.op(id).invoke <= cut; };
  ids = {ids.begin(), std::ranges::partition_point(ids, started)};
  BigVector<std::int64_t> invokes(size());
  for_each_index(size(), [&](Index p) { invokes[p] = op(p).invoke; });
  last.resize(size());
  for_each_index(size(), [&](Index p) {
    const Op& o = op(p);
    last[p] = o.pending || o.response > cut ? size() : last_at_most(invokes, p, o.response);
  });
  if (!bound.tied) return;

  std::unordered_map<Index, Index> latest;
  for (Index p = 0; p < size(); ++p) {
    if (op(p).thread == kNone) continue;
    Index& previous = latest.try_emplace(op(p).thread, kNone).first->second;
    if (previous != kNone && last[previous] >= p) {
      after.resize(size(), kNone);
      after[p] = previous;
    }
    if (!pending(p)) previous = p;
  }
}

Indices Timeline::by_deadline() const {
  Indices order = counting_sort(iota(size()), size(), [&](Index p) { return last[p]; });
  while (!order.empty() && pending(order.back())) order.pop_back();
  return order;
}

bool Timeline::respects_ties(const Indices& order) const {
  if (!tied()) return true;
  std::vector<bool> placed(size());
  for (const Index p : order) {
    if (after[p] != kNone && !placed[after[p]]) return false;
    placed[p] = true;
  }
  return true;
}

Index Timeline::widest() const {
  Indices closing(size() + 1, 0);
  Index open = 0;
  Index most = 0;
  for (Index p = 0; p < size(); ++p) {
    most = std::max(most, ++open);
    ++closing[last[p]];
    open -= closing[p];
  }
  return most;
}

void Timeline::to_ids(Indices& positions) const {
  for (Index& p : positions) p = ids[p];
}

}  // namespace linpoint::detail
