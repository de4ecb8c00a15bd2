// Numbers the *cuts* of a timeline: the sets of operations that can be the start of a
// linearization.
//
// A `Frontier` holds one such set, and changes it step by step. `Cuts` holds all those that a
// search has met, so that the search can go on from any of them. As in `Frontier`, a set is
// identified by its urgent operation and a bit for each operation that overlaps that one.
#pragma once

#include <optional>
#include <vector>

#include "checker/history/timeline.hpp"
#include "checker/search/intern_table.hpp"

namespace linpoint::detail {

class Cuts {
 public:
  static constexpr Index kNothingDone = 0;

  /// Pending operations that are `needless` are never listed. Nothing if more than 64 completed
  /// operations are ever open at once.
  static std::optional<Cuts> of(const Timeline& timeline, const std::vector<bool>& needless);

  /// How many operations respond before the urgent one.
  Index progress(Index cut) const { return static_cast<Index>(table_[cut][0]); }
  bool finished(Index cut) const { return progress(cut) == by_deadline_.size(); }
  Index urgent(Index cut) const { return by_deadline_[progress(cut)]; }

  /// The operations that may come next, by their response. The cut must not be finished.
  void list_next(Index cut, Indices& out) const;
  Index after(Index cut, Index p);
  std::size_t bytes() const { return table_.bytes() + bytes_of(open_); }

 private:
  explicit Cuts(const Timeline& timeline) : timeline_(timeline), table_(1) {}
  bool has_bit(const std::uint64_t* row, Index p) const {
    return (row[1 + bit_[p] / 64] >> bit_[p] % 64 & 1) != 0;
  }

  const Timeline& timeline_;
  Indices by_deadline_;
  Indices rank_;     // In by_deadline_.
  Indices bit_;      // Completed operations share the first 64. Each pending one has its own.
  Indices pending_;  // In order.
  Indices open_;     // For each progress, the completed operations that overlap the urgent one.
  std::vector<std::size_t> open_starts_;
  std::vector<std::uint64_t> row_;  // The progress, and then the bits.
  InternTable table_;
};

}  // namespace linpoint::detail
