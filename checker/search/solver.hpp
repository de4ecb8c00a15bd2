// A search that learns from its dead ends. The monitors use it for what their fast algorithms
// cannot decide: ties within threads, capacities and pending takes.
//
// The solver always tries to linearize the urgent operation, the first to respond of those that are
// left. That operation may have to wait for others, as a take waits for its value's add, and those
// may wait in turn. The solver follows the waits until it finds an operation that can go.
//
// If none can go, the operations that wait for one another form a knot. Each wait is caused by
// earlier choices of the form "x went before y", so at least one of the choices behind a knot is
// wrong. The solver records that as a new wait, undoes its work back to the latest of those
// choices, and goes on. A knot with no choice behind it is a violation.
//
// This is conflict-driven clause learning, with decisions made in time order, so it always reaches
// a verdict. Unlike plain backtracking, it does not retry the unrelated choices made between a
// mistake and its discovery, and its cost is usually close to linear.
#pragma once

#include <optional>
#include <unordered_map>
#include <vector>

#include "checker/base/max_tree.hpp"
#include "checker/engine/decision.hpp"
#include "checker/search/frontier.hpp"

namespace linpoint::detail {

/// The solver orders nodes. The first nodes are the timeline's operations, by position. The rules
/// may add more after those, for steps that have no position of their own.
class Solver {
 public:
  /// The choice that `first` is linearized, and that `second` is linearized later or never.
  struct Choice {
    Index first;
    Index second;
    friend auto operator<=>(const Choice&, const Choice&) = default;
  };

  /// Why a node cannot go yet: in any linearization that makes all the choices in `because`, one of
  /// the nodes in `any_of` comes before it.
  struct Wait {
    std::vector<Index> any_of;  // The most promising first.
    std::vector<Choice> because;
  };

  class Rules {
   public:
    virtual ~Rules() = default;
    /// Whether to take an operation as soon as it may go. Only a preference.
    virtual bool eager(Index p) const = 0;
    /// A node that had better go before this one, or kNone. Only a preference.
    virtual Index better_first(const Solver& /*solver*/, Index /*node*/) const { return kNone; }
    /// Whether the node cannot go now, and if so what it waits for. `because` is only needed with
    /// `explain`.
    virtual bool blocked(Solver& solver, Index node, bool explain, Wait& wait) = 0;
    /// Returns the operation that the node stands for.
    virtual Index apply(Solver& solver, Index node) = 0;
    virtual void undo(Index node) = 0;
  };

  /// Pending operations for which `needless` is set are never taken by position.
  Solver(const Timeline& timeline, Index nodes, const std::vector<bool>& needless, Rules& rules);
  TimelineDecision run(const Budget& budget);

  bool done(Index node) const { return when_[node] != kNone; }
  const Frontier& frontier() const { return frontier_; }
  /// The operation that keeps `p` from going by the order of time or of its thread, or kNone.
  Index predecessor(Index p) const;

  /// Fills in the wait of an operation `p` that needs some count to change, as a refused add needs
  /// the container to fill. `help` tells which operations move the count the right way: `p` waits
  /// for one of them. `harm` tells which move it the wrong way: the choices behind the wait are
  /// that those went before `p` although they overlap it.
  template <class Help, class Harm>
  void wait_for_count(Index p, bool explain, Help help, Harm harm, Wait& wait) {
    for (Index q = frontier_.first_open(); q != kNone; q = frontier_.next_open(q)) {
      if (help(q) && !timeline_.precedes(p, q)) wait.any_of.push_back(q);
    }
    std::ranges::sort(wait.any_of, {}, [&](Index q) { return std::pair(timeline_.last[q], q); });
    if (timeline_.last[p] > horizon()) wait.any_of.push_back(frontier_.urgent());
    if (!explain) return;
    ends().find(0, horizon() + 1, p + 1, [&](Index q) {
      if (done(q) && harm(q)) wait.because.push_back({q, p});
      return true;
    });
  }

 private:
  /// A lesson: the wait that was learnt from one knot.
  struct LearntWait {
    Wait wait;
    std::vector<Index> knot;
    std::vector<Index> premises;  // The earlier learnt waits that this one rests on.
  };
  struct Visit {
    Index node;
    Index parent;  // In visits_.
  };

  Index horizon() const { return frontier_.horizon(); }
  const MaxTree& ends();
  bool blocked(Index node, bool explain, Wait& wait, Index* lesson = nullptr);
  Index chase(Index from, bool explain, LearntWait* knot = nullptr);
  LearntWait smallest_knot();
  Index preferred(Index node);
  void learn(LearntWait lesson);
  Indices involved(const LearntWait& last) const;
  void take(Index node);
  void take_eager();

  const Timeline& timeline_;
  Rules& rules_;
  Frontier frontier_;
  Indices when_;  // Each node's place in taken_, or kNone.
  Indices taken_;
  Indices order_;  // The operations that those stand for.
  std::vector<LearntWait> lessons_;
  std::unordered_map<Index, std::vector<Index>> lessons_on_;
  std::size_t lesson_bytes_ = 0;
  std::optional<MaxTree> ends_;
  std::vector<Visit> visits_;
  std::vector<Visit> agenda_;
  std::vector<bool> visited_;
  Wait scratch_;
};

}  // namespace linpoint::detail
