// Models made of independent objects, one for each key.
#pragma once

#include <span>

#include "checker/base/sorting.hpp"
#include "checker/search/search.hpp"
#include "checker/search/shared_trees.hpp"
#include "checker/semantics/semantics.hpp"

namespace linpoint::detail {

/// Each position's key, numbered from 0 in order of appearance.
struct KeyNumbers {
  KeyNumbers(const Semantics& model, const Timeline& timeline);
  Indices of;
  Index keys = 0;
};

/// Whether one of `ids` reads all keys at once. It looks at them only if the history names such a
/// call.
bool spans_keys(const Semantics& model, const BoundHistory& history, std::span<const Index> ids);

/// Makes a machine for all keys out of a machine for one key. Keys are normally searched apart.
/// This is for histories in which tied stamps order the operations of different keys.
template <Machine M>
class AllKeysMachine {
 public:
  AllKeysMachine(M machine, Indices keys) : machine_(std::move(machine)), keys_(std::move(keys)) {}

  State initial() const { return SharedTrees::kEmpty; }
  std::optional<State> step(State state, Index p) {
    const State before = trees_.get(state, keys_[p]) ^ machine_.initial();
    const auto after = machine_.step(before, p);
    if (!after || *after == before) return state_if(after.has_value(), state);
    return trees_.set(state, keys_[p], *after ^ machine_.initial());
  }
  bool read_only(Index p) { return machine_.read_only(p); }
  bool alike(Index a, Index b) { return machine_.alike(a, b); }
  std::size_t bytes() const { return machine_.bytes() + trees_.bytes(); }

 private:
  M machine_;
  Indices keys_;
  SharedTrees trees_;
};

template <Machine M>
TimelineDecision search_by_key(const Semantics& model, const Timeline& timeline, M machine,
                               const Budget& budget) {
  KeyNumbers numbers(model, timeline);
  if (numbers.keys <= 1) return run_search(timeline, std::move(machine), budget);
  return run_search(timeline, AllKeysMachine(std::move(machine), std::move(numbers.of)), budget);
}

}  // namespace linpoint::detail
