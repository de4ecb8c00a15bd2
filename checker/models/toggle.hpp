// Models whose objects have two states, off and on: a key of a set, or a mutex.
#pragma once

#include "checker/models/model.hpp"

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

  TimelineDecision search(const Timeline& timeline, const Budget& budget) const override;
  bool read_only(const Call& call) const override { return !toggle(call).flips; }
  Witness reduce(const Violation& violation, Reducer& reducer) const override;
};

}  // namespace linpoint::detail
