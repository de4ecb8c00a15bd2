// Small witnesses for sets and maps, where a call depends on all that its key went through: an
// insert on the remove before it, and a count on every key.
#pragma once

#include "checker/explain/reducer.hpp"
#include "checker/models/key_use.hpp"

namespace linpoint::detail {

/// Drops as much of the past of a witness with one key as it can do without. The operations in
/// `essential` stay.
Witness without_settled_past(Witness witness, const Indices& essential, const KeyUses& uses,
                             const Reducer& reducer);

/// The witness for a violation that takes an `empty` or a `size` to see.
Witness count_witness(const Semantics& model, const KeyUses& uses, const Violation& violation,
                      const Reducer& reducer);

}  // namespace linpoint::detail
