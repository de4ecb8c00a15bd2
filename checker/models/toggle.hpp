// Models whose objects have two states, off and on: a key of a set, or a mutex.
#pragma once

#include "checker/models/model.hpp"

namespace linpoint::detail {

/// A call needs one state and leaves one. A pending call is described by the case in which it
/// changes the state; where there is no such case it does not flip.
struct Toggle {
  bool needs;
  bool flips;
};

class ToggleModel : public Model {
 public:
  virtual Toggle toggle(const Call& call) const = 0;

  Decision search(const Timeline& timeline, const Budget& budget) const override;
  bool read_only(const Call& call) const override { return !toggle(call).flips; }
  Witness reduce(const Violation& violation, Reducer& reducer) const override;
};

}  // namespace linpoint::detail
