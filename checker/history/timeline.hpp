// Time as the engines see it: stamps are replaced by small integers that keep their order.
//
// A timeline holds some of a history's operations, numbered from 0 in order of invoke. That number
// is an operation's position. Slot s is the moment just after the invoke of the operation at
// position s. So operation p is open in the slots from p to last[p], and it precedes exactly the
// operations whose positions are greater than last[p].
//
// Slots miss one kind of precedence, a tie: a thread's operation responds at the same stamp as its
// next one is invoked. The stamps say that the two overlap, but the thread orders them. `after`
// lists those pairs.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "checker/history/history.hpp"

namespace linpoint::detail {

/// What an operation does, in a model's own numbering.
using Verb = std::uint8_t;

/// An operation without its time.
struct Call {
  Value args;
  Value result;  // Null while pending.
  Verb verb = 0;
  bool pending = false;
  std::uint8_t arity = 0;
  bool contended = false;  // Another thread's call overlaps it. Set only if the model asks.

  static Call of(const Op& op, Verb verb, bool pending, bool contended = false) {
    return {op.args, pending ? Value() : op.result, verb, pending, op.arity, contended};
  }
  Value arg(std::size_t i) const { return args.items()[i]; }
  friend bool operator==(const Call&, const Call&) = default;
};

struct Lowering;

/// A well-formed history whose operation names have been looked up in a model.
///
/// A model may rewrite calls that are not one simple step, such as batches, as several steps. The
/// operations here are then those steps, and `calls` and `call_of` lead back to what was recorded.
struct BoundHistory {
  /// Throws `Error` if a response precedes its invoke, or a thread does two things at once.
  BoundHistory(const HistoryData& history, std::vector<Verb> verbs_by_method);
  /// The steps of a lowering. `in_order` becomes `chronological`.
  BoundHistory(std::shared_ptr<const Lowering> steps, std::vector<Verb> verbs_by_method,
               Indices in_order);

  const HistoryData& data;
  std::vector<Verb> verbs;
  Indices chronological;        // The ids that are checked, by invoke, then response, then id.
  bool tied = false;            // Some thread's order is not implied by the stamps.
  std::vector<bool> contended;  // By id, or empty.
  std::shared_ptr<const Lowering> lowering;  // Null if each call is its own step.

  const BoundHistory& calls() const;
  Index call_of(Index step) const;

  const Op& op(Index id) const { return data.ops[id]; }
  Call call(Index id) const { return call_as(id, op(id).pending); }
  /// The call as it stands at `cut`: pending, if it responds later.
  Call call(Index id, std::int64_t cut) const {
    return call_as(id, op(id).pending || op(id).response > cut);
  }
  Call call_as(Index id, bool pending) const {
    return Call::of(op(id), verbs[op(id).method], pending, !contended.empty() && contended[id]);
  }
  /// Whether `a` comes before `b` in `chronological`. They may still overlap.
  bool earlier(Index a, Index b) const;
  /// Whether every linearization must have `a` before `b`.
  bool precedes(Index a, Index b) const;
  void sort(Indices& ids) const;
};

/// A history rewritten as steps. Each call has one step or more, and the steps are numbered in the
/// order of their calls. The steps of a completed call share its interval, and are tied in order.
struct Lowering {
  BoundHistory calls;
  HistoryData steps = {};
  Indices origin = {};  // Each step's call.
  bool tied = false;
};

inline const BoundHistory& BoundHistory::calls() const {
  return lowering ? lowering->calls : *this;
}
inline Index BoundHistory::call_of(Index step) const {
  return lowering ? lowering->origin[step] : step;
}

/// How many calls are open at the same time as one of another thread.
Index count_overlapping(const BoundHistory& bound);

struct Timeline {
  /// `subset` is in chronological order, and must outlive the timeline. Operations invoked after
  /// `cut` are left out, and those open at it become pending.
  Timeline(const BoundHistory& bound, std::span<const Index> subset, std::int64_t cut = kNever);

  const BoundHistory& history;
  std::span<const Index> ids;
  Indices last;   // size() for a pending operation.
  Indices after;  // The tied predecessor on the thread, or kNone. Empty if there are no ties.

  Index size() const { return count(ids); }
  bool pending(Index p) const { return last[p] == size(); }
  bool tied() const { return !after.empty(); }
  Index tied_predecessor(Index p) const { return tied() ? after[p] : kNone; }
  const Op& op(Index p) const { return history.op(ids[p]); }
  Call call(Index p) const { return history.call_as(ids[p], pending(p)); }
  bool precedes(Index a, Index b) const {
    return last[a] < b || (tied() && a < b && !pending(a) && op(a).thread == op(b).thread &&
                           op(a).thread != kNone);
  }

  /// The completed operations by their last slot, then position.
  Indices by_deadline() const;
  /// Whether `order`, which respects the slots, also keeps tied neighbours in their order.
  bool respects_ties(const Indices& order) const;
  /// The most operations that are open at once.
  Index widest() const;
  /// Replaces positions by ids.
  void to_ids(Indices& positions) const;
};

}  // namespace linpoint::detail
