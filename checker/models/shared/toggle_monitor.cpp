// The monitor for one key of a set, or for a mutex: an object that is either off or on.
//
// It goes through the operations in order of response, and flips the state only when the operation
// that responds cannot be linearized otherwise. It then uses the open flip that responds first.
// Pending flips are used last, and may stay unused. Flipping as late as possible lets the most
// operations see each state, and the flips that are saved can do later whatever the used one could.
// So the sweep fails only if every order does. The cost is O(n log t) for t threads.
#include "checker/models/shared/toggle.hpp"

#include <array>
#include <queue>

#include "checker/search/keys.hpp"
#include "checker/search/solver.hpp"

namespace linpoint::detail {
namespace {

TimelineDecision sweep(const Timeline& timeline, const BigVector<Toggle>& toggles) {
  using Flip = std::uint64_t;  // Last slot, then position.
  std::array<std::priority_queue<Flip, std::vector<Flip>, std::greater<>>, 2> flips;
  std::vector<Index> watchers;  // Open, and in need of the other state.
  std::vector<bool> done(timeline.size());
  Indices order;
  order.reserve(timeline.size());
  const auto take = [&](Index p) {
    done[p] = true;
    order.push_back(p);
  };
  bool state = false;
  Index opened = 0;
  for (const Index urgent : timeline.by_deadline()) {
    for (; opened <= timeline.last[urgent]; ++opened) {
      const Toggle toggle = toggles[opened];
      if (toggle.flips) {
        flips[toggle.needs ? 1 : 0].push(Flip{timeline.last[opened]} << 32 | opened);
      } else if (!timeline.pending(opened)) {
        toggle.needs == state ? take(opened) : watchers.push_back(opened);
      }
    }
    while (!done[urgent]) {
      auto& usable = flips[state ? 1 : 0];
      if (usable.empty()) return TimelineDecision::violation({urgent});
      take(static_cast<Index>(usable.top()));
      usable.pop();
      state = !state;
      std::ranges::for_each(watchers, take);
      watchers.clear();
    }
  }
  return TimelineDecision::pass(std::move(order));
}

/// For the solver, where ties within threads order operations, perhaps on different keys.
class ToggleRules final : public Solver::Rules {
 public:
  ToggleRules(const BigVector<Toggle>& toggles, const KeyNumbers& keys)
      : toggles_(toggles), keys_(keys.of), states_(keys.keys) {}

  bool eager(Index p) const override { return !toggles_[p].flips && fits(p); }

  bool blocked(Solver& solver, Index p, bool explain, Solver::Wait& wait) override {
    if (fits(p)) return false;
    const auto flips_from = [&](bool state) {
      return [this, p, state](Index q) {
        return keys_[q] == keys_[p] && toggles_[q].flips && toggles_[q].needs == state;
      };
    };
    solver.wait_for_count(p, explain, flips_from(!toggles_[p].needs), flips_from(toggles_[p].needs),
                          wait);
    return true;
  }

  Index apply(Solver& /*solver*/, Index p) override {
    undo(p);
    return p;
  }
  void undo(Index p) override {
    if (toggles_[p].flips) states_[keys_[p]].flip();
  }

 private:
  bool fits(Index p) const { return states_[keys_[p]] == toggles_[p].needs; }

  const BigVector<Toggle>& toggles_;
  const Indices& keys_;
  std::vector<bool> states_;
};

}  // namespace

std::optional<TimelineDecision> ToggleModel::monitor(const Timeline& timeline,
                                                     const Budget& budget) const {
  if (!only_toggles(timeline)) return std::nullopt;
  BigVector<Toggle> toggles(timeline.size());
  bool one_key = true;
  const Value first_key = timeline.size() == 0 ? Value() : key(timeline.call(0));
  for (Index p = 0; p < timeline.size(); ++p) {
    const Call call = timeline.call(p);
    toggles[p] = toggle(call);
    one_key &= key(call) == first_key;
  }
  if (one_key) {
    TimelineDecision decision = sweep(timeline, toggles);
    if (decision.verdict == Verdict::violation || timeline.respects_ties(decision.order))
      return decision;
  }
  std::vector<bool> needless(timeline.size());
  for (Index p = 0; p < timeline.size(); ++p) needless[p] = !toggles[p].flips;
  const KeyNumbers keys(*this, timeline);
  ToggleRules rules(toggles, keys);
  return Solver(timeline, timeline.size(), needless, rules).run(budget);
}

}  // namespace linpoint::detail
