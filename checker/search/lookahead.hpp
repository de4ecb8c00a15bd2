// Cuts off a branch of the search as soon as it has used up the writes that a later read needs.
//
// sources.hpp defines observers and their sources. Once all of an observer's sources have been
// linearized, the observer is starving: no later write can give it the value that it saw, so it
// depends on the present state. A step to a state that does not suit a starving observer is
// therefore a dead end, however far ahead that observer is.
#pragma once

#include "checker/base/index_set.hpp"
#include "checker/search/frontier.hpp"
#include "checker/search/sources.hpp"

namespace linpoint::detail {

class Lookahead {
 public:
  Lookahead(const Timeline& timeline, const Sources& sources);

  /// An observer that nothing can serve, or kNone.
  Index hopeless() const { return hopeless_; }

  void take(Index p, const Frontier& frontier) {
    if (left_[p] == 0) starving_.erase(p);
    for (Index i = first_[p]; i < first_[p + 1]; ++i) {
      const Index observer = served_[i];
      if (--left_[observer] == 0 && !frontier.done(observer)) starving_.insert(observer);
    }
  }

  void undo(Index p) {
    for (Index i = first_[p]; i < first_[p + 1]; ++i) {
      if (left_[served_[i]]++ == 0) starving_.erase(served_[i]);
    }
    if (left_[p] == 0) starving_.insert(p);
  }

  /// One of the first few starving observers that `state` does not suit, or kNone.
  template <class M>
  Index starved(M& machine, State state) const {
    Index p = starving_.next(0);
    for (int tries = 0; p != kNone && tries < 16; ++tries, p = starving_.next(p + 1)) {
      if (!machine.may_reach(state, p)) return p;
    }
    return kNone;
  }

  std::size_t bytes() const { return bytes_of(left_) + bytes_of(first_) + bytes_of(served_); }

 private:
  Indices left_;   // Sources not yet linearized; kNone for operations that are not tracked.
  Indices first_;  // Each source's observers, in served_.
  Indices served_;
  IndexSet starving_;
  Index hopeless_ = kNone;
};

}  // namespace linpoint::detail
