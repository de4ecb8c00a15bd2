// The set of operations that a search has linearized so far, with undo.
//
// The *urgent* operation is the first to respond among those not yet linearized. Every operation
// that responds before it is in the set, and no operation invoked after its response can be. So the
// set is identified by the urgent operation, plus one bit for each operation that overlaps it.
// Operations that are never open together share a bit. The memo stores these bits, and their number
// depends on the concurrency, not on the history's length.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "checker/history/timeline.hpp"

namespace linpoint::detail {

class Frontier {
 public:
  Frontier(const Timeline& timeline, const std::vector<bool>& left_out);
  /// Leaves out the operations that are both pending and `needless`.
  static Frontier without_pending(const Timeline& timeline, std::vector<bool> needless);

  bool finished() const { return passed_ == by_deadline_.size(); }
  /// How many operations respond before the urgent one.
  Index progress() const { return passed_; }
  Index urgent() const { return by_deadline_[passed_]; }
  /// The last position that time allows to go next: later ones begin after the urgent one responds.
  Index horizon() const { return finished() ? timeline_.size() - 1 : timeline_.last[urgent()]; }
  bool done(Index p) const { return done_[p] != 0; }
  const Indices& order() const { return order_; }

  /// The operations that may come next, in position order: `first`, then `next` until kNone.
  Index first() const { return next(timeline_.size()); }
  Index next(Index p) const {
    const Index last = horizon();
    for (p = next_[p]; p <= last; p = next_[p]) {
      if (!timeline_.tied() || timeline_.after[p] == kNone || done(timeline_.after[p])) return p;
    }
    return kNone;
  }

  /// Like `first` and `next`, but also lists the operations that are held back only by a tie with
  /// the previous operation of their thread.
  Index first_open() const { return next_open(timeline_.size()); }
  Index next_open(Index p) const { return next_[p] <= horizon() ? next_[p] : kNone; }

  void take(Index p) {
    order_.push_back(p);
    done_[p] = 1;
    next_[previous_[p]] = next_[p];
    previous_[next_[p]] = previous_[p];
    toggle(p);
    while (!finished() && done(urgent())) toggle(by_deadline_[passed_++]);
  }

  /// Takes back the latest `take`, and returns its operation.
  Index undo() {
    const Index p = order_.back();
    order_.pop_back();
    while (passed_ > rank_[p]) toggle(by_deadline_[--passed_]);
    toggle(p);
    next_[previous_[p]] = p;
    previous_[next_[p]] = p;
    done_[p] = 0;
    return p;
  }

  /// These bits and `progress` identify the set. The bits of completed operations come first, then
  /// those of pending ones.
  std::span<const std::uint64_t> bits() const { return bits_; }
  std::span<const std::uint64_t> completed_bits() const { return {bits_.data(), split_}; }
  std::span<const std::uint64_t> pending_bits() const { return std::span(bits_).subspan(split_); }

 private:
  void toggle(Index p) { bits_[bit_of_[p] / 64] ^= std::uint64_t{1} << bit_of_[p] % 64; }

  const Timeline& timeline_;
  Indices by_deadline_;
  Indices rank_;  // In by_deadline_; kNone if pending.
  Indices bit_of_;
  Indices next_;  // A ring of the operations not yet taken, closed by the index size().
  Indices previous_;
  BigVector<std::uint8_t> done_;
  Indices order_;
  Index passed_ = 0;
  std::vector<std::uint64_t> bits_;
  std::size_t split_ = 0;
};

}  // namespace linpoint::detail
