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

/// Leaves out round trips that end by index `limit`: stretches, from one quiet moment to another,
/// that switch on as often as off. What follows one cannot tell that it happened, so long as the
/// pending flips stay and no earlier observer does.
Indices without_round_trips(const ToggleModel& model, const BoundHistory& history,
                            const Witness& witness, Index limit) {
  Indices flips;
  Indices pending;
  Indices observers;
  std::vector<std::pair<std::int64_t, std::size_t>>
      quiet;  // The balance, and how many flips came before.
  std::int64_t balance = 0;
  std::int64_t open_until = std::numeric_limits<std::int64_t>::min();
  for (Index i = 0; i < witness.ids.size(); ++i) {
    const Index id = witness.ids[i];
    const Op& op = history.op(id);
    if (i <= limit && (flips.empty() || open_until < op.invoke)) {
      const auto same =
          std::ranges::find(quiet, balance, &std::pair<std::int64_t, std::size_t>::first);
      if (same == quiet.end()) {
        if (quiet.size() < 1000) quiet.emplace_back(balance, flips.size());
      } else {
        flips.resize(same->second);
        quiet.erase(same + 1, quiet.end());
        observers.clear();
      }
    }
    const Toggle toggle = model.toggle(history.call(id));
    const bool completed = !op.pending && op.response <= witness.cut;
    (!toggle.flips ? observers : completed ? flips : pending).push_back(id);
    if (!toggle.flips || !completed) continue;
    balance += toggle.needs ? -1 : 1;
    open_until = std::max(open_until, op.response);
  }
  flips.insert(flips.end(), pending.begin(), pending.end());
  flips.insert(flips.end(), observers.begin(), observers.end());
  history.sort(flips);
  return flips;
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
  for (Index back = 0; back < anchor; back = 2 * back + 1) {
    Indices shorter = without_round_trips(*this, history, witness, anchor - back);
    if (!reducer.fails(shorter, witness.cut)) continue;
    witness.ids = std::move(shorter);
    break;
  }
  return reducer.without_needless_reads(std::move(witness));
}

}  // namespace linpoint::detail
