// Describes a call of a set or a map only by whether its key is present. This lets the two models
// share the code that shrinks and explains their violations.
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

/// For a witness with one key, drops as many of the key's early operations as it can while the
/// witness still fails. The operations in `essential` stay.
Witness without_settled_past(Witness witness, const Indices& essential, const KeyUses& uses,
                             const Reducer& reducer);

/// The witness for a violation that shows only in the result of an `empty` or a `size`.
Witness count_witness(const Semantics& model, const KeyUses& uses, const Violation& violation,
                      const Reducer& reducer);

}  // namespace linpoint::detail
