// The search of Wing and Gong ("Testing and verifying concurrent objects", 1993), depth first and
// without recursion.
//
// It extends a legal prefix by an operation whose predecessors are all in the prefix, and backs up
// at a dead end. Each shortcut skips a branch only where another is at least as good:
// - A configuration that the memo covers is not entered again.
// - A read-only operation that is legal now is taken at once.
// - Of operations that do the same, only the one that responds first is tried.
// - A pending operation is tried only if some other operation can notice its effect.
//
// The cost is exponential in the number of concurrent operations at worst, and often linear.
#pragma once

#include <optional>

#include "checker/engine/decision.hpp"
#include "checker/search/frontier.hpp"
#include "checker/search/lookahead.hpp"
#include "checker/search/machine.hpp"
#include "checker/search/memo.hpp"

namespace linpoint::detail {

template <Machine M>
class Search {
 public:
  Search(const Timeline& timeline, M& machine)
      : timeline_(timeline),
        machine_(machine),
        read_only_(read_only_flags(timeline, machine)),
        frontier_(Frontier::without_pending(timeline, read_only_)),
        memo_(frontier_),
        leads_tie_(timeline.size()) {
    for (const Index p : timeline.after) {
      if (p != kNone) leads_tie_[p] = true;
    }
    if constexpr (OverwritingMachine<M>)
      lookahead_.emplace(timeline, Sources::of(timeline, machine));
  }

  TimelineDecision run(const Budget& budget) {
    if (lookahead_ && lookahead_->hopeless() != kNone) {
      return TimelineDecision::violation({lookahead_->hopeless()});
    }
    enter(machine_.initial());
    for (std::uint64_t steps = 1; !frontier_.finished(); ++steps) {
      if (frames_.empty()) return TimelineDecision::violation({stuck_at_});
      if (steps % 256 == 0) {
        const Limit limit = budget.reached(steps, bytes());
        if (limit != Limit::none) return TimelineDecision::unknown(limit, {stuck_at_});
      }
      back_up_to(frames_.back().depth);
      if (const auto move = next_move(frames_.back())) {
        take(move->operation);
        enter(move->state);
      } else {
        frames_.pop_back();
      }
    }
    return TimelineDecision::pass(frontier_.order());
  }

 private:
  /// A move's place in the order in which moves are tried. A frame need only remember the rank of
  /// the last move that it tried.
  using Rank = std::uint64_t;
  struct Frame {
    State state;
    Rank tried;
    Index depth;
  };
  struct Move {
    Index operation;
    State state;
    Rank rank;
  };

  static std::vector<bool> read_only_flags(const Timeline& timeline, M& machine) {
    std::vector<bool> flags(timeline.size());
    for (Index p = 0; p < timeline.size(); ++p) flags[p] = machine.read_only(p);
    return flags;
  }

  void take(Index p) {
    frontier_.take(p);
    if constexpr (OverwritingMachine<M>) lookahead_->take(p, frontier_);
  }

  void back_up_to(Index depth) {
    while (frontier_.order().size() > depth) {
      const Index p = frontier_.undo();
      if constexpr (OverwritingMachine<M>) lookahead_->undo(p);
    }
  }

  /// Pushes a frame for the present configuration, unless it is known to lead nowhere.
  void enter(State state) {
    // Taking an operation only ever enables later positions, so one pass is enough.
    for (Index p = timeline_.size(); !frontier_.finished() && (p = frontier_.next(p)) != kNone;) {
      if (read_only_[p] && machine_.step(state, p)) take(p);
    }
    if (frontier_.finished()) return;
    Index blocked = kNone;
    if constexpr (OverwritingMachine<M>) blocked = lookahead_->starved(machine_, state);
    if (frontier_.progress() >= furthest_) {
      furthest_ = frontier_.progress();
      stuck_at_ = blocked != kNone ? blocked : frontier_.urgent();
    }
    if (blocked == kNone && memo_.visit(state)) {
      frames_.push_back({state, 0, count(frontier_.order())});
    }
  }

  /// The best move that this frame has not tried. The urgent operation is best, then any operation
  /// that would make the urgent one legal, then the rest. Within each group, the first to respond
  /// is best.
  std::optional<Move> next_move(Frame& frame) {
    const Index urgent = frontier_.urgent();
    const bool urgent_fits = machine_.step(frame.state, urgent).has_value();
    for (;;) {
      std::optional<Move> best;
      for (Index p = frontier_.first(); p != kNone; p = frontier_.next(p)) {
        Rank rank = (Rank{timeline_.last[p]} << 31 | p) + 1;
        if (read_only_[p] || (best && rank > best->rank)) continue;
        if (urgent_fits && rank <= frame.tried) continue;
        const auto state = machine_.step(frame.state, p);
        if (!state) continue;
        if (!urgent_fits && !machine_.step(*state, urgent)) rank |= Rank{1} << 63;
        if (rank > frame.tried && (!best || rank < best->rank)) best = Move{p, *state, rank};
      }
      if (!best) return std::nullopt;
      frame.tried = best->rank;
      if (!has_earlier_twin(best->operation) && !goes_unnoticed(*best, frame.state)) return best;
    }
  }

  bool has_earlier_twin(Index p) {
    if (leads_tie_[p]) return false;  // The twin would not release the rest of this thread.
    for (Index q = frontier_.first(); q != kNone; q = frontier_.next(q)) {
      const bool earlier = std::pair(timeline_.last[q], q) < std::pair(timeline_.last[p], p);
      if (earlier && machine_.alike(p, q)) return true;
    }
    return false;
  }

  bool goes_unnoticed(const Move& move, State before) {
    if (!timeline_.pending(move.operation)) return false;
    if (move.state == before) return true;
    if constexpr (OverwritingMachine<M>) {
      for (Index q = frontier_.first(); q != kNone; q = frontier_.next(q)) {
        if (q == move.operation || machine_.blind(q)) continue;
        const auto state = machine_.step(move.state, q);
        if (state && (*state != move.state || !timeline_.pending(q))) return false;
      }
      return true;
    }
    return false;
  }

  std::size_t bytes() const {
    return memo_.bytes() + machine_.bytes() + bytes_of(frames_) +
           (lookahead_ ? lookahead_->bytes() : 0);
  }

  const Timeline& timeline_;
  M& machine_;
  std::vector<bool> read_only_;
  Frontier frontier_;
  Memo memo_;
  std::vector<bool> leads_tie_;
  std::optional<Lookahead> lookahead_;
  BigVector<Frame> frames_;
  Index furthest_ = 0;
  Index stuck_at_ = 0;
};

template <Machine M>
TimelineDecision run_search(const Timeline& timeline, M machine, const Budget& budget) {
  try {
    return Search<M>(timeline, machine).run(budget);
  } catch (const LimitReached& reached) {
    return TimelineDecision::unknown(reached.limit);
  }
}

}  // namespace linpoint::detail
