#include "checker/models/set/search_growth.hpp"

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

namespace linpoint::detail {
namespace {

struct LayeredCall {
  Index slot;
  Index layer;
  Index position;
  auto operator<=>(const LayeredCall&) const = default;
};

/// The calls of one set.
class GrowingSet {
 public:
  explicit GrowingSet(const Timeline& timeline) : timeline_(timeline) {}

  /// Returns whether it is the key's first add.
  bool add(Index p, Value key) {
    adds_.emplace_back(p, key);
    return members_.try_emplace(key, Member{p}).second;
  }
  void read(Index p) { reads_.push_back(p); }

  std::optional<GrowthFault> place(std::vector<LayeredCall>& placed) {
    std::ranges::stable_sort(reads_, {}, [&](Index p) { return items(p).size(); });
    if (auto fault = chain_reads()) return fault;
    for (const auto& [p, key] : adds_) {
      const Member& member = members_.at(key);
      // Only a key's first add has to come before the reads that list the key.
      const bool needed = member.add == p && member.layer != kNone;
      if (needed || !timeline_.pending(p))
        calls_.push_back({std::min(member.layer, 2 * count(links_)), p, key, needed});
    }
    std::ranges::stable_sort(calls_, {}, &Entry::layer);
    const Entry* bar = nullptr;  // The last to be invoked in the earlier layers.
    const Entry* latest = nullptr;
    for (std::size_t i = 0; i < calls_.size(); ++i) {
      const Entry& call = calls_[i];
      if (i != 0 && calls_[i - 1].layer != call.layer) bar = latest;
      const Index slot = std::max(call.position, bar != nullptr ? bar->position : 0);
      if (slot > timeline_.last[call.position]) return out_of_order(call, *bar);
      placed.push_back({slot, call.layer, call.position});
      if (call.binds && (latest == nullptr || call.position > latest->position)) latest = &call;
    }
    return std::nullopt;
  }

 private:
  using Kind = GrowthFault::Kind;
  struct Member {
    Index add;
    Index layer = kNone;
    Index seen_by = kNone;  // The latest read of the chain that lists it.
  };
  struct Entry {
    Index layer;  // Even for adds, odd for reads.
    Index position;
    Value key;
    bool binds;  // The later layers must follow it.
  };

  std::span<const Value> items(Index read) const { return timeline_.op(read).result.items(); }

  /// A key that the first read lists, and the second does not.
  Value only_in(Index first, Index second) const {
    const std::unordered_set<Value, ValueHash> other(items(second).begin(), items(second).end());
    return *std::ranges::find_if(items(first), [&](Value key) { return !other.contains(key); });
  }

  std::optional<GrowthFault> chain_reads() {
    Index previous = kNone;
    for (const Index read : reads_) {
      const std::size_t known = previous == kNone ? 0 : items(previous).size();
      if (previous == kNone || items(read).size() > known) links_.push_back(read);
      std::size_t kept = 0;
      for (const Value key : items(read)) {
        const auto found = members_.find(key);
        if (found == members_.end() || found->second.add > timeline_.last[read])
          return GrowthFault{Kind::unadded, read, key};
        Member& member = found->second;
        if (std::exchange(member.seen_by, read) == read) return GrowthFault{Kind::twice, read, key};
        kept += member.layer != kNone ? 1 : 0;
        member.layer = std::min(member.layer, 2 * count(links_) - 2);
      }
      if (kept != known) return incomparable(std::min(previous, read), std::max(previous, read));
      calls_.push_back({2 * count(links_) - 1, read, {}, true});
      previous = read;
    }
    return std::nullopt;
  }

  GrowthFault incomparable(Index first, Index second) const {
    const Value key = only_in(first, second);
    if (timeline_.precedes(members_.at(key).add, second))
      return {Kind::lost, second, key, members_.at(key).add};
    if (timeline_.precedes(first, second)) return {Kind::vanished, second, key, first};
    return {Kind::diverged, second, key, first, kNone, only_in(second, first)};
  }

  /// `early` precedes `late`, though it is of a later layer. It is no read if `late` is an add,
  /// since every key that a read lists has an add that had begun.
  GrowthFault out_of_order(const Entry& early, const Entry& late) const {
    if (early.layer % 2 == 1) {
      return {Kind::vanished, late.position, only_in(early.position, late.position),
              early.position};
    }
    if (late.layer % 2 == 1) return {Kind::lost, late.position, early.key, early.position};
    return {Kind::overtaken, links_[late.layer / 2], early.key,
            early.position,  late.position,          late.key};
  }

  const Timeline& timeline_;
  std::unordered_map<Value, Member, ValueHash> members_;
  std::vector<std::pair<Index, Value>> adds_;
  Indices reads_;
  Indices links_;  // A read of each size.
  std::vector<Entry> calls_;
};

}  // namespace

std::optional<SetGrowth> check_growth(const SetModel& model, const Timeline& timeline) {
  const bool many = std::ranges::count(timeline.history.verbs, SetModel::kReadUnder) != 0;
  std::vector<GrowingSet> sets;
  std::unordered_map<Value, std::size_t, ValueHash> numbers;
  const auto set_named = [&](Value name) -> GrowingSet& {
    const auto [entry, added] = numbers.try_emplace(name, sets.size());
    return added ? sets.emplace_back(timeline) : sets[entry->second];
  };
  for (Index p = 0; p < timeline.size(); ++p) {
    const Call call = timeline.call(p);
    if (call.verb == (many ? SetModel::kReadUnder : SetModel::kReadAll)) {
      if (!call.pending) set_named(call.args).read(p);
      continue;
    }
    const std::span<const Value> parts = call.args.items();
    if (call.verb != SetModel::kAdd || call.result == false || (many && parts.size() != 2))
      return std::nullopt;
    const bool first =
        many ? set_named(parts[0]).add(p, parts[1]) : set_named({}).add(p, call.args);
    if (!first && !model.blind) return std::nullopt;
  }
  std::vector<LayeredCall> placed;
  for (GrowingSet& set : sets) {
    if (const auto fault = set.place(placed)) return SetGrowth{fault};
  }
  std::ranges::sort(placed);
  SetGrowth growth;
  for (const LayeredCall& call : placed) growth.order.push_back(call.position);
  return growth;
}

}  // namespace linpoint::detail
