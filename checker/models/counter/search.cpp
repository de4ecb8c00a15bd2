// The search for a counter. It tries search_bounds.cpp and search_sums.cpp first, unless every
// change is a completed increment, for which the generic search is fast.
#include "checker/search/search.hpp"
#include "checker/models/counter/model.hpp"

namespace linpoint::detail {
namespace {

/// A state is the sum of the changes.
class CounterMachine {
 public:
  CounterMachine(const CounterModel& model, const Timeline& timeline)
      : numbers_(timeline.size()), reads_(timeline.size()) {
    for (Index p = 0; p < timeline.size(); ++p) {
      const Call call = timeline.call(p);
      numbers_[p] = static_cast<State>(model.number(call));
      reads_[p] = call.verb == CounterModel::kRead;
      only_increments_ &= reads_[p] || (numbers_[p] == 1 && !call.pending);
    }
  }
  State initial() const { return 0; }
  std::optional<State> step(State state, Index p) const {
    return reads_[p] ? state_if(state == numbers_[p], state) : state + numbers_[p];
  }
  bool read_only(Index p) const { return reads_[p]; }
  bool alike(Index a, Index b) const {
    return !reads_[a] && !reads_[b] && numbers_[a] == numbers_[b];
  }
  std::size_t bytes() const { return bytes_of(numbers_); }
  bool only_increments() const { return only_increments_; }

 private:
  BigVector<State> numbers_;
  std::vector<bool> reads_;
  bool only_increments_ = true;  // All completed.
};

}  // namespace

TimelineDecision CounterModel::search(const Timeline& timeline, const Budget& budget) const {
  CounterMachine machine(*this, timeline);
  if (!machine.only_increments()) {
    if (const Index read = read_out_of_bounds(*this, timeline); read != kNone)
      return TimelineDecision::violation({read});
    if (auto decision = search_sums(*this, timeline, budget)) return std::move(*decision);
  }
  return run_search(timeline, std::move(machine), budget);
}

}  // namespace linpoint::detail
