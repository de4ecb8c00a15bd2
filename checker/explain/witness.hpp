#pragma once

#include <string>
#include <vector>

#include "checker/history/timeline.hpp"

namespace linpoint::detail {

/// A violation as the engines found it, before it is shrunk. Here and in `Witness`, `ids` is in
/// chronological order.
struct Violation {
  Indices ids;            // The history, or one key of it: these cannot be linearized.
  Indices suspects = {};  // Where the engine got stuck; only a hint.
};

/// A small set of operations that cannot be linearized. The set is chosen so that it would be
/// linearizable if the whole history were, which makes it a proof of the violation.
struct Witness {
  Indices ids = {};
  /// The proof holds even if the operations that are open at this stamp count as pending.
  std::int64_t cut = kNever;
  Index culprit = kNone;  // The first response that no order can explain.
  Indices order = {};     // A legal order of what came before that response.
};

struct Explanation {
  std::string kind;
  std::string headline;
  std::vector<std::string> reasons;  // Sentences.
};

/// A linearization of the steps, with each step replaced by its call.
Indices lifted_order(const BoundHistory& history, Indices order);

/// The calls that have a step in the witness.
Witness lifted_witness(const BoundHistory& history, Witness witness);

}  // namespace linpoint::detail
