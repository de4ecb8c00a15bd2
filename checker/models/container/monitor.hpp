// The steps of the containers' monitor. monitor.cpp says how they fit together.
#pragma once

#include <optional>

#include "checker/models/container/lifetimes.hpp"

namespace linpoint::detail {

/// An operation at a slot. Those at one slot happen in the order in which they are listed.
struct PlacedOperation {
  Index slot;
  Index position;  // kNone for the take of a value that stays.
  Index value;     // kNone for a spurious result.
};

/// A legal slot for every add, take and peek. If there is no such placement, `suspects` holds
/// operations near the conflict.
struct Placement {
  BigVector<PlacedOperation> placed = {};
  std::optional<Indices> suspects = {};
};

Placement place_fifo(const Lifetimes& lives, const Indices& values, bool wants_order);
Placement place_lifo(const Lifetimes& lives, bool wants_order);
Placement place_by_priority(const Lifetimes& lives);

/// Lets all the `untaken` values, those that no completed take returned, leave at any time after
/// the first pending take begins. That allows more than the history does, since one take removes
/// only one value. So a violation found afterwards is real, but a pass proves nothing.
void let_all_leave(Lifetimes& lives, const Indices& untaken);

/// Assigns the pending takes, in order of invoke, to the untaken values that must be gone
/// soonest. That is one assignment of many, so a pass found afterwards is real, but a violation
/// proves nothing. If there are too few pending takes for any assignment to remove the values in
/// time, returns the operations that show it.
std::optional<Indices> assign_pending_takes(const ContainerModel& model, Lifetimes& lives,
                                            const Indices& untaken);

/// Decides a history of distinct values with the solver. It declines only a deque that has pending
/// takes at both ends.
std::optional<TimelineDecision> solve_container(const ContainerModel& model, const Lifetimes& lives,
                                                const Budget& budget);

}  // namespace linpoint::detail
