// Models whose objects have two states, off and on: a key of a set, or a mutex.
#pragma once

#include "checker/models/model.hpp"
#include "checker/search/machine.hpp"

namespace linpoint::detail {

/// What a call does to an object with two states: the state that it `needs` (true for on), and
/// whether it `flips` the state. A pending call has no result to tell by. It is described as if it
/// flipped the state, unless it is a call that never does.
struct Toggle {
  bool needs;
  bool flips;
};

class ToggleModel : public Model {
 public:
  virtual Toggle toggle(const Call& call) const = 0;
  /// Whether `toggle` describes all of these calls. It cannot describe a count of a set's keys, or
  /// a lock's shared holders.
  virtual bool only_toggles(const Timeline& timeline) const = 0;

  std::optional<TimelineDecision> monitor(const Timeline& timeline,
                                          const Budget& budget) const override;
  TimelineDecision search(const Timeline& timeline, const Budget& budget) const override;
  bool read_only(const Call& call) const override { return !toggle(call).flips; }
  Witness reduce(const Violation& violation, Reducer& reducer) const override;
};

class ToggleMachine : public CallMachine {
 public:
  ToggleMachine(const ToggleModel& model, const Timeline& timeline)
      : CallMachine(timeline), toggles_(timeline.size()) {
    for (Index p = 0; p < timeline.size(); ++p) toggles_[p] = model.toggle(call(p));
  }
  State initial() const { return 0; }
  std::optional<State> step(State state, Index p) const {
    return state_if((state != 0) == toggles_[p].needs, toggles_[p].flips ? 1 - state : state);
  }
  bool read_only(Index p) const { return !toggles_[p].flips; }

 private:
  BigVector<Toggle> toggles_;
};

}  // namespace linpoint::detail
