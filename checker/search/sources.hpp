// Which operations an observer can have got its state from, in a model with resets.
//
// The last reset before an observer in any linearization starts before the observer ends, and is
// not hidden: no completed reset falls wholly between the two. It also leaves a state that suits
// the observer. Such resets are the observer's sources. Listing them costs O(log n) each.
#pragma once

#include <functional>

#include "checker/base/max_tree.hpp"
#include "checker/search/machine.hpp"

namespace linpoint::detail {

class Sources {
 public:
  enum class Role : std::uint8_t { observer, modifier, reset, blind_reset };

  /// `machine` must outlive the result.
  template <ResettingMachine M>
  static Sources of(const Timeline& timeline, M& machine) {
    BigVector<Role> roles(timeline.size());
    for (Index p = 0; p < timeline.size(); ++p) {
      roles[p] = machine.read_only(p)   ? Role::observer
                 : machine.blind(p)     ? Role::blind_reset
                 : machine.resets_to(p) ? Role::reset
                                        : Role::modifier;
    }
    return {timeline, std::move(roles), [&machine](Index source, Index p) {
              return machine.may_reach(
                  source == kNone ? machine.initial() : *machine.resets_to(source), p);
            }};
  }

  Role role(Index p) const { return roles_[p]; }
  bool resets(Index p) const { return roles_[p] >= Role::reset; }
  /// Whether the state before `p` can make it illegal.
  bool depends(Index p) const { return roles_[p] == Role::observer || roles_[p] == Role::reset; }
  /// Whether the reset `source`, or the initial state for kNone, suits `p`.
  bool suits(Index source, Index p) const { return suits_(source, p); }
  /// The latest completed reset that precedes `p`, or kNone.
  Index hider(Index p) const { return hiders_[p]; }

  /// Calls `visit` for the resets and modifiers before position `end` that are not hidden from `p`
  /// and do not follow it, latest first, while it returns true.
  template <class Visit>
  bool for_each_visible(Index p, Index end, Visit visit) const {
    const Index horizon = hiders_[p] == kNone ? 0 : hiders_[p];
    return ends_.find(0, std::min({timeline_.last[p] + 1, timeline_.size(), end}), horizon + 1,
                      [&](Index other) { return other == p || visit(other); });
  }

 private:
  Sources(const Timeline& timeline, BigVector<Role> roles, std::function<bool(Index, Index)> suits);
  Indices mutator_ends() const;

  const Timeline& timeline_;
  BigVector<Role> roles_;
  std::function<bool(Index, Index)> suits_;
  Indices hiders_;
  MaxTree ends_;
};

}  // namespace linpoint::detail
