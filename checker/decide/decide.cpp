#include "checker/decide/decide.hpp"

#include <algorithm>

#include "checker/search/frontier.hpp"
#include "checker/search/keys.hpp"

namespace linpoint::detail {
namespace {

constexpr std::size_t kWorthAThread = 1000;  // Operations.

TimelineDecision run_engine(const Model& model, const Timeline& timeline, Engine engine,
                            const Budget& budget) {
  try {
    if (engine != Engine::search) {
      if (auto decision = model.monitor(timeline, budget)) {
        decision->engine = "monitor";
        return std::move(*decision);
      }
    }
    if (engine != Engine::monitor) return model.search(timeline, budget);
    return {.engine = "monitor"};
  } catch (const std::bad_alloc&) {
    return TimelineDecision::unknown(Limit::memory);
  }
}

HistoryDecision decide_whole(const Model& model, const Timeline& timeline, Engine engine,
                             const Budget& budget) {
  TimelineDecision decision = run_engine(model, timeline, engine, budget);
  HistoryDecision whole{decision.verdict, std::move(decision.order), std::move(decision.suspects),
                        decision.limit, decision.engine};
  timeline.to_ids(whole.order);
  timeline.to_ids(whole.suspects);
  if (whole.verdict != Verdict::linearizable) {
    whole.part.assign(timeline.ids.begin(), timeline.ids.end());
  }
  return whole;
}

/// Merges the legal orders of the keys into one. Each operation is given a point in time: the
/// latest invoke so far in its key's order. That point lies within the operation's own interval, so
/// sorting by it respects both time and each key's order.
Indices interleave(const BoundHistory& history, const std::vector<HistoryDecision>& parts) {
  BigVector<SortEntry> points;
  for (const HistoryDecision& part : parts) {
    std::int64_t point = std::numeric_limits<std::int64_t>::min();
    for (const Index id : part.order) {
      point = std::max(point, history.op(id).invoke);
      points.push_back({point, id});
    }
  }
  return sorted_items(std::move(points));
}

/// Merges the keys' orders when stamps tie within threads. A thread's order then links operations
/// on different keys, so the merge can fail. A failure is not a violation, because other legal
/// orders of the keys might fit together.
std::optional<Indices> interleave_tied(const Timeline& timeline,
                                       const std::vector<HistoryDecision>& parts) {
  Indices next(timeline.history.data.ops.size(), kNone);  // By id, unchecked operations included.
  std::vector<bool> ready(next.size());
  for (const HistoryDecision& part : parts) {
    const Indices& order = part.order;
    if (!order.empty()) ready[order[0]] = true;
    for (std::size_t i = 1; i < order.size(); ++i) next[order[i - 1]] = order[i];
  }
  Frontier frontier(timeline, std::vector<bool>(timeline.size()));
  while (!frontier.finished()) {
    Index p = frontier.first();
    while (p != kNone && !ready[timeline.ids[p]]) p = frontier.next(p);
    if (p == kNone) return std::nullopt;
    frontier.take(p);
    if (next[timeline.ids[p]] != kNone) ready[next[timeline.ids[p]]] = true;
  }
  Indices order = frontier.order();
  timeline.to_ids(order);
  return order;
}

/// Gives every key a small allowance of steps, then the undecided ones a larger, and so on, so that
/// a hard key cannot use up the time in which an easy violation would be found.
std::vector<HistoryDecision> decide_keys(const Model& model, const BoundHistory& history,
                                         const std::vector<Indices>& keys,
                                         const CheckOptions& options, const Budget& budget) {
  std::vector<HistoryDecision> parts(keys.size());
  Indices open = iota(count(keys));
  for (std::uint64_t allowance = 1; !open.empty(); allowance *= 8) {
    const bool small = allowance == 1 && history.data.ops.size() < kWorthAThread;
    const unsigned jobs =
        small ? 1 : std::min(count(open), options.jobs != 0 ? options.jobs : core_count());
    parallel_for(open.size(), jobs, [&](std::size_t i) {
      const Indices& ids = keys[open[i]];
      Budget share = budget;
      share.memory /= jobs;
      if (open.size() > 1) share.steps = allowance * (20'000 + 4 * ids.size());
      parts[open[i]] = decide_whole(model, Timeline(history, ids), options.engine, share);
    });
    const auto violated = [&](Index key) { return parts[key].verdict == Verdict::violation; };
    if (std::ranges::any_of(open, violated)) break;
    std::erase_if(open, [&](Index key) { return parts[key].limit != Limit::steps; });
  }
  return parts;
}

/// Leaves out the calls that span keys, which only a history with `counts` has.
std::vector<Indices> split_by_key(const Model& model, const BoundHistory& history, bool counts) {
  std::vector<Indices> keys;
  InternTable numbers(1);
  for (const Index id : history.chronological) {
    if (counts && model.spans_keys(history.call(id).verb)) continue;
    const std::uint64_t word = word_of(model.key(history.call(id)));
    const auto key = numbers.intern(&word);
    if (key.added) keys.emplace_back();
    keys[key.id].push_back(id);
  }
  return keys;
}

}  // namespace

TimelineDecision decide_timeline(const Model& model, const Timeline& timeline,
                                 const Budget& budget) {
  return run_engine(model, timeline, Engine::automatic, budget);
}

Reducer make_reducer(const Model& model, const BoundHistory& history, const Budget& budget) {
  const auto decider = [&model](const Timeline& timeline, const Budget& share) {
    return decide_timeline(model, timeline, share);
  };
  return {model, history, decider, budget};
}

HistoryDecision decide(const Model& model, const BoundHistory& history, const CheckOptions& options,
                       const Budget& budget) {
  const bool counts = spans_keys(model, history, history.chronological);
  const std::vector<Indices> keys =
      model.keyed() ? split_by_key(model, history, counts) : std::vector<Indices>();
  if (counts) {
    // A key that fails alone is final, and is the easier to find and to explain.
    for (HistoryDecision& part : decide_keys(model, history, keys, options, budget)) {
      if (part.verdict == Verdict::violation) return std::move(part);
    }
  }
  if (counts || keys.size() <= 1) {
    Budget whole = budget;
    whole.wants_order = options.linearization;
    return decide_whole(model, Timeline(history, history.chronological), options.engine, whole);
  }
  std::vector<HistoryDecision> parts = decide_keys(model, history, keys, options, budget);
  for (const Verdict verdict : {Verdict::violation, Verdict::unknown}) {
    for (HistoryDecision& part : parts) {
      if (part.verdict == verdict) return std::move(part);
    }
  }
  HistoryDecision all{.verdict = Verdict::linearizable, .engine = parts[0].engine};
  if (history.tied) {
    const Timeline timeline(history, history.chronological);
    auto order = interleave_tied(timeline, parts);
    if (!order) return decide_whole(model, timeline, options.engine, budget);
    all.order = std::move(*order);
  } else if (options.linearization) {
    all.order = interleave(history, parts);
  }
  return all;
}

}  // namespace linpoint::detail
