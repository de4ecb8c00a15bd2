// The search for transactions.
#include <algorithm>

#include "checker/models/multi_register/model.hpp"
#include "checker/search/search.hpp"
#include "checker/search/shared_trees.hpp"

namespace linpoint::detail {
namespace {

/// A state is an array of the registers' words, each relative to the initial value.
class MultiRegisterMachine : public CallMachine {
 public:
  MultiRegisterMachine(const Timeline& timeline, Value initial)
      : CallMachine(timeline), txns_(timeline.size()) {
    InternTable keys(1);
    for (Index p = 0; p < timeline.size(); ++p) {
      const std::vector<TxnStep> steps = *steps_of(call(p));
      for (const TxnStep& step : steps) {
        const std::uint64_t key = word_of(step.key);
        txns_[p].push_back(
            {step.writes, keys.intern(&key).id, word_of(step.value) ^ word_of(initial)});
      }
    }
  }

  State initial() const { return SharedTrees::kEmpty; }
  std::optional<State> step(State state, Index p) {
    for (const Access& access : txns_[p]) {
      if (access.writes) {
        state = trees_.set(state, access.key, access.word);
      } else if (trees_.get(state, access.key) != access.word) {
        return std::nullopt;
      }
    }
    return state;
  }
  bool read_only(Index p) const { return std::ranges::none_of(txns_[p], &Access::writes); }
  std::size_t bytes() const { return trees_.bytes(); }

 private:
  struct Access {
    bool writes;
    Index key;
    std::uint64_t word;
  };
  std::vector<std::vector<Access>> txns_;
  SharedTrees trees_;
};

}  // namespace

TimelineDecision MultiRegisterModel::search(const Timeline& timeline, const Budget& budget) const {
  return run_search(timeline, MultiRegisterMachine(timeline, initial_), budget);
}

}  // namespace linpoint::detail
