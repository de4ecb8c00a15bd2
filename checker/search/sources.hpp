// Works out which writes each read can have seen, in a model such as a register.
//
// An observer is an operation whose result depends on the state, and an overwrite is one that
// replaces the whole state. Take the last overwrite before an observer, in any linearization. Three
// things hold for it. It is invoked before the observer responds. It is not hidden, meaning that no
// completed overwrite falls wholly between the two. And it leaves a state that suits the observer,
// meaning one from which the observer can get its result.
//
// The overwrites that meet these conditions are the observer's sources. Listing them costs O(log n)
// each.
#pragma once

#include <functional>

#include "checker/base/max_tree.hpp"
#include "checker/search/machine.hpp"

namespace linpoint::detail {

class Sources {
 public:
  /// An observer only reads the state. A modifier builds on it, as an append does. An overwrite
  /// replaces it after a test, as a CAS does, and a blind overwrite replaces it whatever it was.
  enum class Role : std::uint8_t { observer, modifier, overwrite, blind_overwrite };

  /// `machine` must outlive the result.
  template <OverwritingMachine M>
  static Sources of(const Timeline& timeline, M& machine) {
    BigVector<Role> roles(timeline.size());
    for (Index p = 0; p < timeline.size(); ++p) {
      roles[p] = machine.read_only(p)         ? Role::observer
                 : machine.blind(p)           ? Role::blind_overwrite
                 : machine.overwrites_with(p) ? Role::overwrite
                                              : Role::modifier;
    }
    return {timeline, std::move(roles), [&machine](Index source, Index p) {
              return machine.may_reach(
                  source == kNone ? machine.initial() : *machine.overwrites_with(source), p);
            }};
  }

  Role role(Index p) const { return roles_[p]; }
  bool overwrites(Index p) const { return roles_[p] >= Role::overwrite; }
  /// Whether the state before `p` can make it illegal.
  bool depends(Index p) const {
    return roles_[p] == Role::observer || roles_[p] == Role::overwrite;
  }
  /// Whether the overwrite `source`, or the initial state for kNone, suits `p`.
  bool suits(Index source, Index p) const { return suits_(source, p); }
  /// The latest completed overwrite that precedes `p`, or kNone.
  Index overwrite_before(Index p) const { return overwrites_before_[p]; }

  /// Calls `visit` for each operation that can have changed the state that `p` saw: the overwrites
  /// and modifiers at positions before `end` that are neither hidden from `p` nor after it. It goes
  /// from the latest to the earliest, and stops with false as soon as `visit` returns false.
  template <class Visit>
  bool for_each_visible(Index p, Index end, Visit visit) const {
    return for_each_since(overwrites_before_[p] == kNone ? 0 : overwrites_before_[p], p, end,
                          visit);
  }
  /// Like `for_each_visible`, but the only operations that count as hidden are those that precede
  /// the position `horizon`.
  template <class Visit>
  bool for_each_since(Index horizon, Index p, Index end, Visit visit) const {
    return ends_.find(0, std::min({timeline_.last[p] + 1, timeline_.size(), end}), horizon + 1,
                      [&](Index other) { return other == p || visit(other); });
  }

 private:
  Sources(const Timeline& timeline, BigVector<Role> roles, std::function<bool(Index, Index)> suits);
  Indices mutator_ends() const;

  const Timeline& timeline_;
  BigVector<Role> roles_;
  std::function<bool(Index, Index)> suits_;
  Indices overwrites_before_;
  MaxTree ends_;
};

}  // namespace linpoint::detail
