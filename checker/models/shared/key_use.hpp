// The calls of a set or a map, seen by whether their key is there. The two models share their
// witnesses and their words through this view.
#pragma once

#include <functional>

#include "checker/explain/reducer.hpp"
#include "checker/history/timeline.hpp"

namespace linpoint::detail {

/// A pending call is described as if it took effect.
struct KeyUse {
  /// `by_value` is for a call that compares the key's value, or builds on it.
  enum Presence : std::uint8_t { nothing, absent, present, by_value };

  Presence needs = nothing;
  Presence leaves = nothing;

  bool changes() const { return leaves != nothing; }
  /// Whether it is an insert or a remove that succeeded.
  bool flips() const {
    return (needs == absent && leaves == present) || (needs == present && leaves == absent);
  }
};

using KeyUses = std::function<KeyUse(const Call&)>;

/// Drops as much of the past of a witness with one key as it can do without. The operations in
/// `essential` stay.
Witness without_settled_past(Witness witness, const Indices& essential, const KeyUses& uses,
                             const Reducer& reducer);

/// The witness for a violation that takes an `empty` or a `size` to see.
Witness count_witness(const Semantics& model, const KeyUses& uses, const Violation& violation,
                      const Reducer& reducer);

}  // namespace linpoint::detail
