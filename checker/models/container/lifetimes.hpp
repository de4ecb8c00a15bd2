// A container's history arranged by value, for histories in which no value is added twice.
//
// A value's add must take effect before its peeks and its take, and its take after them all. That
// narrows the slots in which the add and the take can lie. The slots strictly between the last one
// possible for the add and the first one possible for the take are the value's core: in every
// linearization, the value is in the container throughout its core. A value that is never taken is
// treated as taken at an extra slot after all the others. The terms follow Lee and Mathur,
// "Efficient decrease-and-conquer linearizability monitoring" (arXiv 2410.04581).
#pragma once

#include <optional>

#include "checker/models/container/model.hpp"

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
  Indices counts = {};  // The steps that found it full, or holding some number of values.
  Indices pending_takes = {};
  Indices spurious = {};  // Empty or full results that the model ignores.
  /// An operation that is wrong whatever the others do, or an operation of a value that is.
  Index impossible = kNone;

  Index size() const { return count(values); }
  Index peeks_begin(Index v) const { return v == 0 ? 0 : values[v - 1].peeks_end; }
  std::span<const Index> peeks_of(Index v) const {
    return {peeks.data() + peeks_begin(v), peeks.data() + values[v].peeks_end};
  }
  /// The last slot by which the value must have been next to leave.
  Index seen_by(Index v) const;
  /// The first slot at which all the value's own operations have begun.
  Index all_begun(Index v) const;

  /// The adds of a few values whose cores together cover the slots from `from` to `to`. Only the
  /// values numbered `first` and up are considered.
  Indices covering(Index from, Index to, Index first) const;
};

}  // namespace linpoint::detail
