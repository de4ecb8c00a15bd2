#include "checker/models/toggle.hpp"

#include "checker/explain/reducer.hpp"
#include "checker/models/keys.hpp"

namespace linpoint::detail {
namespace {

class ToggleMachine : public CallMachine {
 public:
  ToggleMachine(const ToggleModel& model, const Timeline& timeline)
      : CallMachine(timeline), toggles_(timeline.size()) {
    for (Index p = 0; p < timeline.size(); ++p) toggles_[p] = model.toggle(call(p));
  }
  State initial() const { return 0; }
  std::optional<State> step(State state, Index p) const {
    return state_if((state != 0) == toggles_[p].needs, toggles_[p].flips ? 1 - state : state);
  }
  bool read_only(Index p) const { return !toggles_[p].flips; }

 private:
  BigVector<Toggle> toggles_;
};

/// The indices in `ids` at which nothing is open and the object is off again. Every linearization
/// passes through the initial state there, so a witness may start at any of them.
Indices fresh_starts(const ToggleModel& model, const BoundHistory& history, const Indices& ids) {
  Indices starts{0};
  std::int64_t balance = 0;
  std::int64_t open_until = std::numeric_limits<std::int64_t>::min();
  for (Index i = 0; i < ids.size(); ++i) {
    if (i != 0 && balance == 0 && open_until < history.op(ids[i]).invoke) starts.push_back(i);
    const Toggle toggle = model.toggle(history.call(ids[i]));
    if (!toggle.flips) continue;
    balance += toggle.needs ? -1 : 1;
    open_until = std::max(open_until, history.op(ids[i]).response);
  }
  return starts;
}

}  // namespace

Decision ToggleModel::search(const Timeline& timeline, const Budget& budget) const {
  return search_by_key(*this, timeline, ToggleMachine(*this, timeline), budget);
}

Witness ToggleModel::reduce(const Violation& violation, Reducer& reducer) const {
  const BoundHistory& history = reducer.history();
  Witness witness = reducer.cut_short({reducer.fewest_keys(violation.ids)});
  if (KeyNumbers(*this, Timeline(history, witness.ids)).keys > 1) {
    return reducer.without_needless_reads(std::move(witness));
  }
  // Keep the latest switch-on before the failure, or a stale answer would look like a phantom.
  Index anchor = count(witness.ids);
  for (Index i = 0; i < witness.ids.size(); ++i) {
    const Toggle what = toggle(history.call(witness.ids[i]));
    if (what.flips && !what.needs && history.op(witness.ids[i]).response <= witness.cut) anchor = i;
  }
  Indices starts = fresh_starts(*this, history, witness.ids);
  if (anchor < witness.ids.size()) std::erase_if(starts, [&](Index i) { return i > anchor; });
  for (std::size_t back = 1; back < starts.size(); back *= 2) {
    Indices tail(witness.ids.begin() + starts[starts.size() - back], witness.ids.end());
    if (!reducer.fails(tail, witness.cut)) continue;
    witness.ids = std::move(tail);
    break;
  }
  return reducer.without_needless_reads(std::move(witness));
}

}  // namespace linpoint::detail
