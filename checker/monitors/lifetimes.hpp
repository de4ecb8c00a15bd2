// A container's history by value, for histories in which no value is added twice.
//
// A value's add comes before all its other operations and its take after them, which narrows both.
// The slots strictly between the latest add and the earliest take are the value's core: in every
// linearization it is in the container throughout them. A value that is never taken has a take at
// the extra slot after all others. The terms follow Lee and Mathur, "Efficient decrease-and-conquer
// linearizability monitoring" (arXiv 2410.04581).
#pragma once

#include <optional>

#include "checker/models/container.hpp"

namespace linpoint::detail {

struct Lifetime {
  Index add;  // Its position, which is also its first slot.
  Index add_last;
  Index take;  // Its position, or kNone.
  Index take_first;
  Index take_last;
  Index peeks_end;

  bool covers(Index slot) const { return add_last < slot && slot < take_first; }
};

struct Lifetimes {
  /// Nothing if a value is added twice.
  static std::optional<Lifetimes> of(const ContainerModel& model, const Timeline& timeline);

  const Timeline& timeline;
  BigVector<Lifetime> values = {};  // In a priority queue, from the lowest priority up.
  Indices peeks = {};               // Value after value, each in order.
  Indices empties = {};
  Indices refusals = {};
  Indices blind_takes = {};
  Indices excused = {};      // Completed, and legal anywhere.
  Index impossible = kNone;  // An operation of a value that is wrong whatever the others do.

  Index size() const { return count(values); }
  Index peeks_begin(Index v) const { return v == 0 ? 0 : values[v - 1].peeks_end; }
  std::span<const Index> peeks_of(Index v) const {
    return {peeks.data() + peeks_begin(v), peeks.data() + values[v].peeks_end};
  }
  /// The last slot by which the value must have been next to leave.
  Index seen_by(Index v) const;
  /// The first slot at which all the value's own operations have begun.
  Index all_begun(Index v) const;

  /// Adds, of the values from `first` on, whose cores cover the slots from `from` to `to`.
  Indices covering(Index from, Index to, Index first) const;
};

/// An operation at a slot. Those at one slot happen in the order in which they are listed.
struct Placed {
  Index slot;
  Index position;  // kNone for the take of a value that stays.
  Index value;     // kNone for an excused operation.
};

/// A legal placement of every add, take and peek; or else some that have none.
struct Placement {
  BigVector<Placed> placed = {};
  std::optional<Indices> suspects = {};
};

Placement place_fifo(const Lifetimes& lives, const Indices& values, bool wants_order);
Placement place_lifo(const Lifetimes& lives, bool wants_order);
Placement place_by_priority(const Lifetimes& lives);

}  // namespace linpoint::detail
