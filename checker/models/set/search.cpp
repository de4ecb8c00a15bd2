// The search for a set. The machine here is for whole reads, and for adds and removes that return
// nothing. Any other call is a toggle.
#include <algorithm>
#include <unordered_map>

#include "checker/models/set/search_growth.hpp"

namespace linpoint::detail {
namespace {

/// A state is how many keys are there, and an array that says which.
class MembersMachine : public CallMachine {
 public:
  MembersMachine(const SetModel& model, const Timeline& timeline, std::optional<Value> focus)
      : CallMachine(timeline), model_(model), focus_(focus), key_of_(timeline.size(), 0) {
    if (focus) number(*focus);
    for (Index p = 0; p < timeline.size(); ++p) {
      if (!counts_keys(call(p).verb)) key_of_[p] = number(call(p).args);
    }
  }

  State initial() const { return SharedTrees::kEmpty; }
  std::optional<State> step(State state, Index p) {
    const Call& it = call(p);
    const State present = state >> 32;
    const State tree = state & 0xffffffff;
    if (it.verb == kIsEmpty) return state_if(it.result == (present == 0), state);
    if (it.verb == kKeyCount) return state_if(it.result == present, state);
    if (SetModel::lists_keys(it.verb)) return state_if(lists_all(it, tree, present), state);
    const auto [needs, flips] = model_.toggle(it);
    if ((trees_.get(tree, key_of_[p]) != 0) != needs) return state_if(model_.blind && flips, state);
    if (!flips) return state;
    return (needs ? present - 1 : present + 1) << 32 | trees_.set(tree, key_of_[p], needs ? 0 : 1);
  }
  bool read_only(Index p) const { return model_.read_only(call(p)); }
  std::size_t bytes() const { return CallMachine::bytes() + trees_.bytes(); }

 private:
  Index number(Value key) {
    const auto [entry, added] = numbers_.try_emplace(key, count(keys_));
    if (added) keys_.push_back(key);
    return entry->second;
  }

  bool lists_all(const Call& read, State tree, State present) const {
    const std::span<const Value> items = read.result.items();
    if (focus_) {
      const auto item = SetModel::listed_as(read, *focus_);
      return !item || std::cmp_equal(std::ranges::count(items, *item), trees_.get(tree, 0));
    }
    if (read.verb == SetModel::kReadAll && items.size() != present) return false;
    std::vector<std::uint64_t> held;
    for (Index k = 0; k < keys_.size(); ++k) {
      const auto item = SetModel::listed_as(read, keys_[k]);
      if (item && trees_.get(tree, k) != 0) held.push_back(word_of(*item));
    }
    std::vector<std::uint64_t> seen(items.size());
    std::ranges::transform(items, seen.begin(), word_of);
    std::ranges::sort(held);
    std::ranges::sort(seen);
    return held == seen;
  }

  const SetModel& model_;
  std::optional<Value> focus_;
  std::unordered_map<Value, Index, ValueHash> numbers_;
  std::vector<Value> keys_;
  Indices key_of_;
  SharedTrees trees_;
};

}  // namespace

TimelineDecision search_members(const SetModel& model, const Timeline& timeline,
                                const Budget& budget, std::optional<Value> focus) {
  return run_search(timeline, MembersMachine(model, timeline, focus), budget);
}

TimelineDecision SetModel::search(const Timeline& timeline, const Budget& budget) const {
  if (only_toggles(timeline)) return ToggleModel::search(timeline, budget);
  if (!blind && !has_whole_read(timeline.history, timeline.ids))
    return search_with_counts(*this, timeline, ToggleMachine(*this, timeline), budget);
  if (std::optional<SetGrowth> growth = check_growth(*this, timeline)) {
    if (growth->fault) return TimelineDecision::violation({growth->fault->read});
    if (timeline.respects_ties(growth->order))
      return TimelineDecision::pass(std::move(growth->order));
  }
  return search_members(*this, timeline, budget);
}

}  // namespace linpoint::detail
