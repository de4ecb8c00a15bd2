// A search that learns, for what the placement algorithms leave open: ties within threads,
// capacities and pending takes.
//
// It linearizes on demand. The urgent operation waits for others, which wait for others in turn,
// until one can go. If none can, the waits form a knot. Each wait rests on earlier choices of the
// form "x went before y", so those cannot all stand: the solver records that, backs up to the
// latest of them, and goes on. A knot that rests on no choice is a violation. This is
// conflict-driven clause learning with time as the order of decisions, so it is complete. Unlike
// plain backtracking, it does not retry the choices between a mistake and its discovery, and it is
// usually close to linear.
#pragma once

#include <optional>
#include <unordered_map>
#include <vector>

#include "checker/base/max_tree.hpp"
#include "checker/decision.hpp"
#include "checker/search/frontier.hpp"

namespace linpoint::detail {

/// Nodes are a timeline's positions, and after those any that the rules add.
class Solver {
 public:
  /// `first` happens, and `second` later or never.
  struct Choice {
    Index first;
    Index second;
    friend auto operator<=>(const Choice&, const Choice&) = default;
  };

  /// In any linearization with all of `because`, one of `any_of` comes before the node.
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
    virtual Index rather(const Solver& /*solver*/, Index /*node*/) const { return kNone; }
    /// Whether the node cannot go now, and if so what it waits for. `because` is only needed with
    /// `explain`.
    virtual bool blocked(Solver& solver, Index node, bool explain, Wait& wait) = 0;
    /// Returns the operation that the node stands for.
    virtual Index apply(Solver& solver, Index node) = 0;
    virtual void undo(Index node) = 0;
  };

  /// Pending operations for which `needless` is set are never taken by position.
  Solver(const Timeline& timeline, Index nodes, const std::vector<bool>& needless, Rules& rules);
  Decision run(const Budget& budget);

  bool done(Index node) const { return when_[node] != kNone; }
  const Frontier& frontier() const { return frontier_; }
  /// The operation that keeps `p` from going by the order of time or of its thread, or kNone.
  Index predecessor(Index p) const;

  /// The wait of an operation that needs a count to change. It takes one of the operations that
  /// `help`, given those done beside it that `harm`.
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
  struct Lesson {
    Wait wait;
    std::vector<Index> knot;
    std::vector<Index> premises;  // Earlier lessons.
  };
  struct Visit {
    Index node;
    Index parent;  // In visits_.
  };

  Index horizon() const { return frontier_.horizon(); }
  const MaxTree& ends();
  bool blocked(Index node, bool explain, Wait& wait, Index* lesson = nullptr);
  Index chase(Index from, bool explain, Lesson* knot = nullptr);
  Lesson smallest_knot();
  Index preferred(Index node);
  void learn(Lesson lesson);
  Indices involved(const Lesson& last) const;
  void take(Index node);
  void take_eager();

  const Timeline& timeline_;
  Rules& rules_;
  Frontier frontier_;
  Indices when_;  // Each node's place in taken_, or kNone.
  Indices taken_;
  Indices order_;  // The operations that those stand for.
  std::vector<Lesson> lessons_;
  std::unordered_map<Index, std::vector<Index>> lessons_on_;
  std::size_t lesson_bytes_ = 0;
  std::optional<MaxTree> ends_;
  std::vector<Visit> visits_;
  std::vector<Visit> agenda_;
  std::vector<bool> visited_;
  Wait scratch_;
};

}  // namespace linpoint::detail
