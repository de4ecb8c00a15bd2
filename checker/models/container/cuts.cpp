#include "checker/models/container/cuts.hpp"

#include <algorithm>
#include <bit>

namespace linpoint::detail {

std::optional<Cuts> Cuts::of(const Timeline& timeline, const std::vector<bool>& needless) {
  Cuts cuts(timeline);
  cuts.by_deadline_ = timeline.by_deadline();
  cuts.rank_.assign(timeline.size(), kNone);
  cuts.bit_.assign(timeline.size(), kNone);
  for (Index i = 0; i < cuts.by_deadline_.size(); ++i) cuts.rank_[cuts.by_deadline_[i]] = i;

  std::vector<Index> open;  // By rank.
  std::uint64_t used_bits = 0;
  Index next = 0;
  for (const Index urgent : cuts.by_deadline_) {
    for (; next <= timeline.last[urgent]; ++next) {
      if (timeline.pending(next)) {
        if (needless[next]) continue;
        cuts.bit_[next] = 64 + count(cuts.pending_);
        cuts.pending_.push_back(next);
        continue;
      }
      if (open.size() == 64) return std::nullopt;
      cuts.bit_[next] = static_cast<Index>(std::countr_one(used_bits));
      used_bits |= std::uint64_t{1} << cuts.bit_[next];
      const auto by_rank = [&](Index p) { return cuts.rank_[p]; };
      open.insert(std::ranges::upper_bound(open, cuts.rank_[next], {}, by_rank), next);
    }
    cuts.open_starts_.push_back(cuts.open_.size());
    cuts.open_.insert(cuts.open_.end(), open.begin(), open.end());
    used_bits ^= std::uint64_t{1} << cuts.bit_[urgent];
    open.erase(open.begin());
  }
  cuts.open_starts_.push_back(cuts.open_.size());
  cuts.row_.assign(2 + (cuts.pending_.size() + 63) / 64, 0);
  cuts.table_ = InternTable(cuts.row_.size());
  cuts.table_.intern(cuts.row_.data());
  return cuts;
}

void Cuts::list_next(Index cut, Indices& out) const {
  const std::uint64_t* const row = table_[cut];
  const Index passed = progress(cut);
  const auto offer = [&](Index p) {
    const Index before = timeline_.tied_predecessor(p);
    if (!has_bit(row, p) && (before == kNone || rank_[before] < passed || has_bit(row, before)))
      out.push_back(p);
  };
  out.clear();
  for (std::size_t i = open_starts_[passed]; i < open_starts_[passed + 1]; ++i) offer(open_[i]);
  for (const Index p : pending_) {
    if (p > timeline_.last[urgent(cut)]) break;
    offer(p);
  }
}

Index Cuts::after(Index cut, Index p) {
  std::copy_n(table_[cut], row_.size(), row_.begin());
  const auto flip = [&](Index q) { row_[1 + bit_[q] / 64] ^= std::uint64_t{1} << bit_[q] % 64; };
  flip(p);
  // Only operations that were open can have their bit set, and no two of those share one.
  const Index horizon = timeline_.last[urgent(cut)];
  for (std::uint64_t& passed = row_[0]; passed < by_deadline_.size(); ++passed) {
    const Index next = by_deadline_[passed];
    if (next > horizon || !has_bit(row_.data(), next)) break;
    flip(next);
  }
  return table_.intern(row_.data()).id;
}

}  // namespace linpoint::detail
