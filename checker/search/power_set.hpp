// Makes a nondeterministic machine deterministic. Each state of the new machine is the set of
// states that the old one could be in.
#pragma once

#include <algorithm>
#include <vector>

#include "checker/engine/decision.hpp"
#include "checker/search/machine.hpp"
#include "checker/search/shared_trees.hpp"

namespace linpoint::detail {

/// `M` is a machine whose `step` is replaced by `successors(state, p, out)`.
template <class M>
class PowerSetMachine {
 public:
  PowerSetMachine(M machine, const Budget& budget)
      : machine_(std::move(machine)),
        budget_(budget),
        initial_(lists_.make({machine_.initial() + 1})) {}

  State initial() const { return initial_; }
  std::optional<State> step(State set, Index p) {
    next_.clear();
    for (; set != SharedTrees::kEmpty; set = lists_[set].left) {
      machine_.successors(lists_[set].item - 1, p, next_);
      // One step of the search can double the size of a set, and the search looks at its budget
      // only every few hundred steps. So the budget is checked here too.
      if (++work_ % 1024 != 0) continue;
      if (const Limit limit = budget_.reached(work_ / 16, bytes()); limit != Limit::none)
        throw LimitReached{limit};
    }
    std::ranges::sort(next_);
    next_.erase(std::unique(next_.begin(), next_.end()), next_.end());
    for (const State state : next_) set = lists_.make({state + 1, set});
    return state_if(!next_.empty(), set);
  }
  /// `M` may return true only for operations that are legal in all the states of a set, or in none.
  bool read_only(Index p) { return machine_.read_only(p); }
  bool alike(Index a, Index b) { return machine_.alike(a, b); }
  std::size_t bytes() const { return machine_.bytes() + lists_.bytes(); }

 private:
  M machine_;
  Budget budget_;
  std::uint64_t work_ = 0;
  SharedTrees lists_;
  State initial_;
  std::vector<State> next_;
};

}  // namespace linpoint::detail
