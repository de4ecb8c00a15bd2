// Small witnesses for sets and maps, where a call depends on its key's whole past: an insert
// depends on the remove before it, and a count on every key.
//
// There are two ways to drop a key's early operations. Each keeps a linearizable history
// linearizable, and so cannot invent a violation.
// - Start from a *fresh start*: a change that overlaps no other completed change, and is legal on
//   an absent key. Every order has the same changes before it and the same state after it. So those
//   changes can be dropped, with the reads that may have seen them.
// - Drop round trips (round_trips.hpp). These may overlap, but no other kind of call may change the
//   key.
//
// A count reads every key, so only operations that end before the first count begins are dropped.
#include "checker/models/shared/key_use.hpp"

#include <algorithm>

#include "checker/models/shared/key_counts.hpp"
#include "checker/models/shared/round_trips.hpp"

namespace linpoint::detail {
namespace {

/// The ways to shorten the operations of one key.
class KeyPast {
 public:
  KeyPast(const BoundHistory& history, const Witness& key, const KeyUses& uses)
      : history_(history), key_(key), uses_(uses) {}

  /// In chronological order. With `to_nothing`, a remove counts too: nothing of the past stays.
  Indices fresh_starts(bool to_nothing) const {
    Indices changes;
    std::ranges::copy_if(key_.ids, std::back_inserter(changes),
                         [&](Index id) { return completed(id) && use(id).changes(); });
    Indices starts;
    std::int64_t latest = std::numeric_limits<std::int64_t>::min();
    for (std::size_t i = 0; i < changes.size(); ++i) {
      const Op& op = history_.op(changes[i]);
      const bool alone =
          (i == 0 || latest < op.invoke) &&
          (i + 1 == changes.size() || op.response < history_.op(changes[i + 1]).invoke);
      const KeyUse did = use(changes[i]);
      const bool fresh = did.needs <= KeyUse::absent && did.leaves == KeyUse::present;
      if (alone && (fresh || (to_nothing && did.leaves == KeyUse::absent)))
        starts.push_back(changes[i]);
      latest = std::max(latest, op.response);
    }
    return starts;
  }

  Indices from(Index start) const {
    Indices kept = key_.ids;
    std::erase_if(kept, [&](Index id) {
      if (id == start) return use(id).leaves == KeyUse::absent;
      if (!completed(id) && use(id).changes()) return false;
      return history_.op(id).invoke <= history_.op(start).response;
    });
    return kept;
  }

  /// Nothing unless inserts and removes are all that changes the key.
  std::optional<RoundTrips> round_trips() const {
    const auto fits = [&](Index id) {
      const KeyUse did = use(id);
      return !did.changes() || did.flips() ||
             (history_.op(id).pending && did.needs == KeyUse::nothing &&
              did.leaves == KeyUse::absent);
    };
    if (!std::ranges::all_of(key_.ids, fits)) return std::nullopt;
    return RoundTrips(history_, key_, [&](const Call& call) {
      return Toggle{.needs = uses_(call).leaves == KeyUse::absent, .flips = uses_(call).changes()};
    });
  }

  /// Inserts are interchangeable only to a read that ignores their values. So a read of the value
  /// goes too, unless a whole change lies between the dropped round trips and it.
  Indices without(const RoundTrips& trips, Index k) const {
    Indices kept = trips.without(k);
    const std::int64_t end = trips.end_of(k);
    std::int64_t renewed = kNever;
    for (const Index id : kept) {
      if (completed(id) && use(id).changes() && history_.op(id).invoke > end)
        renewed = std::min(renewed, history_.op(id).response);
    }
    std::erase_if(kept, [&](Index id) {
      return use(id).needs == KeyUse::by_value && history_.op(id).invoke <= renewed;
    });
    return kept;
  }

 private:
  KeyUse use(Index id) const { return uses_(history_.call(id)); }
  bool completed(Index id) const { return !history_.call(id, key_.cut).pending; }

  const BoundHistory& history_;
  const Witness& key_;
  const KeyUses& uses_;
};

/// A witness's counts, and its other operations by key.
struct CountsAndKeys {
  CountsAndKeys(const Semantics& model, const BoundHistory& history, const Witness& witness) {
    const KeyNumbers numbers(model, Timeline(history, witness.ids));
    keys.resize(numbers.keys, {.cut = witness.cut});
    for (Index p = 0; p < witness.ids.size(); ++p) {
      const Index id = witness.ids[p];
      (counts_keys(history.call(id).verb) ? counts : keys[numbers.of[p]].ids).push_back(id);
    }
  }

  /// The counts, and what `part` gives for each key in `chosen`.
  Indices with(const BoundHistory& history, const Indices& chosen,
               const std::function<Indices(const Witness&)>& part) const {
    Indices ids = counts;
    for (const Index key : chosen) std::ranges::copy(part(keys[key]), std::back_inserter(ids));
    std::ranges::sort(ids, [&](Index a, Index b) { return history.earlier(a, b); });
    return ids;
  }

  Indices counts;
  std::vector<Witness> keys;
};

}  // namespace

Witness without_settled_past(Witness witness, const Indices& essential, const KeyUses& uses,
                             const Reducer& reducer) {
  // Tries the last of the choices, and then ones that lie ever further back.
  const auto shorten = [&](const Indices& choices, const auto& kept_by) {
    for (std::size_t back = 1; back <= choices.size(); back += back / 4 + 1) {
      Indices kept = kept_by(choices[choices.size() - back]);
      const auto stays = [&](Index id) { return std::ranges::count(kept, id) != 0; };
      if (!std::ranges::all_of(essential, stays) || !reducer.fails(kept, witness.cut)) continue;
      witness.ids = std::move(kept);
      return;
    }
  };
  const KeyPast past(reducer.history(), witness, uses);
  shorten(past.fresh_starts(false), [&](Index start) { return past.from(start); });
  if (const auto trips = past.round_trips())
    shorten(trips->droppable(), [&](Index k) { return past.without(*trips, k); });
  return witness;
}

Witness count_witness(const Semantics& model, const KeyUses& uses, const Violation& violation,
                      const Reducer& reducer) {
  const BoundHistory& history = reducer.history();
  Witness witness = reducer.trim({violation.ids});
  CountsAndKeys parts(model, history, witness);
  if (parts.counts.empty()) return witness;

  const std::int64_t first_count = history.op(parts.counts[0]).invoke;
  const auto shorten_keys = [&](const std::function<Indices(const Witness&)>& shorter) {
    Indices kept = parts.with(history, iota(count(parts.keys)), shorter);
    if (kept.size() == witness.ids.size() || !reducer.fails(kept, witness.cut)) return;
    witness.ids = std::move(kept);
    parts = CountsAndKeys(model, history, witness);
  };
  const auto from_fresh_start = [&](const Witness& key) {
    const KeyPast past(history, key, uses);
    Indices starts = past.fresh_starts(true);
    std::erase_if(starts, [&](Index id) { return history.op(id).response >= first_count; });
    return starts.empty() ? key.ids : past.from(starts.back());
  };
  shorten_keys(from_fresh_start);
  shorten_keys([&](const Witness& key) {
    const KeyPast past(history, key, uses);
    const auto trips = past.round_trips();
    if (!trips) return key.ids;
    const Indices choices = trips->droppable();
    const auto end = std::ranges::partition_point(
        choices, [&](Index k) { return trips->end_of(k) < first_count; });
    return end == choices.begin() ? key.ids : past.without(*trips, *std::prev(end));
  });
  shorten_keys(from_fresh_start);

  // A count of none holds for any of the keys alone. Any other count depends on them all.
  const auto found_none = [&](Index id) {
    const Call call = history.call(id);
    return call.result == (call.verb == kIsEmpty ? Value(true) : Value(0));
  };
  if (std::ranges::all_of(parts.counts, found_none)) {
    const auto on = [&](const Indices& keys) {
      return parts.with(history, keys, [](const Witness& key) { return key.ids; });
    };
    witness.ids = on(reducer.minimize(iota(count(parts.keys)), [&](const Indices& keys) {
      return reducer.fails(on(keys), witness.cut);
    }));
  }
  return witness;
}

}  // namespace linpoint::detail
