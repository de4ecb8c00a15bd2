// Shrinks and explains a lock's violations.
//
// A *hold* is an acquire together with a later release, or an acquire alone if it lasts to the end.
// If every release is part of a hold, then at any point of any order, the lock's holders are the
// holds that are open. So dropping a hold keeps a legal order legal, unless a failed try may have
// failed because of that hold.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>

#include "checker/explain/narrator.hpp"
#include "checker/models/mutex/model.hpp"
#include "checker/search/keys.hpp"

namespace linpoint::detail {
namespace {

struct Hold {
  Index acquire;
  Index release = kNone;
};

/// Pairs each release with an acquire that precedes it, of its own thread if there is one. Nothing
/// if some release is left over.
std::optional<std::vector<Hold>> holds_in(const MutexModel& model, const BoundHistory& history,
                                          const Indices& ids) {
  std::vector<Hold> holds;
  std::array<std::multimap<Index, std::size_t>, 2> open;  // By thread; exclusive, then shared.
  for (const Index id : ids) {
    const LockStep step = model.step(history.call(id));
    auto& unreleased = open[step.shared ? 1 : 0];
    if (step.kind == LockStep::Kind::acquire) {
      unreleased.emplace(history.op(id).thread, holds.size());
      holds.push_back({id});
    } else if (step.kind == LockStep::Kind::release) {
      const auto before = [&](const auto& entry) {
        return history.precedes(holds[entry.second].acquire, id);
      };
      auto match = unreleased.lower_bound(history.op(id).thread);
      if (match == unreleased.end() || !before(*match))
        match = std::ranges::find_if(unreleased, before);
      if (match == unreleased.end()) return std::nullopt;
      holds[match->second].release = id;
      unreleased.erase(match);
    }
  }
  return holds;
}

Witness with_fewest_holds(const MutexModel& model, Witness witness, const std::vector<Hold>& holds,
                          const Reducer& reducer) {
  const BoundHistory& history = reducer.history();
  Indices tries = witness.ids;
  std::erase_if(tries, [&](Index id) { return !model.read_only(history.call(id)); });
  const auto may_have_met = [&](const Hold& hold, Index attempt) {
    const auto shared = [&](Index id) { return model.step(history.call(id)).shared; };
    return !(shared(attempt) && shared(hold.acquire)) && !history.precedes(attempt, hold.acquire) &&
           (hold.release == kNone || !history.precedes(hold.release, attempt));
  };
  Indices needed;
  Indices optional;
  for (Index i = 0; i < holds.size(); ++i) {
    const auto met = [&](Index attempt) { return may_have_met(holds[i], attempt); };
    (std::ranges::any_of(tries, met) ? needed : optional).push_back(i);
  }
  const auto with = [&](Indices chosen) {
    chosen.insert(chosen.end(), needed.begin(), needed.end());
    Indices ids = tries;
    for (const Index i : chosen) {
      ids.push_back(holds[i].acquire);
      if (holds[i].release != kNone) ids.push_back(holds[i].release);
    }
    std::ranges::sort(ids, [&](Index a, Index b) { return history.earlier(a, b); });
    return ids;
  };
  witness.ids = with(reducer.minimize(
      optional, [&](const Indices& chosen) { return reducer.fails(with(chosen), witness.cut); }));
  return witness;
}

Explanation needless_refusal(const Narrator& say, Index culprit, bool shared, bool alone) {
  const char* rival = shared ? "writer" : "thread";
  return {"other",
          shared ? "a reader's try failed while no writer held the lock"
                 : "a try failed while the lock was free",
          {alone ? fmt::format("{} failed, but no {} held the lock during that call, or was taking "
                               "or releasing it.",
                               say.op(culprit), rival)
                 : fmt::format("{} failed, but in no order of the other operations does a {} hold "
                               "the lock during that call.",
                               say.op(culprit), rival)}};
}

}  // namespace

Witness MutexModel::reduce(const Violation& violation, Reducer& reducer) const {
  const BoundHistory& history = reducer.history();
  Witness witness = reducer.trim({reducer.fewest_keys(violation.ids)});
  const Timeline timeline(history, witness.ids);
  if (KeyNumbers(*this, timeline).keys > 1) return witness;
  if (const auto holds = holds_in(*this, history, witness.ids))
    return with_fewest_holds(*this, std::move(witness), *holds, reducer);
  if (only_toggles(timeline)) return ToggleModel::reduce({witness.ids}, reducer);

  // A release is left over. If the releases of one kind are too many, the other kind is no excuse.
  for (const bool shared : {false, true}) {
    Witness one_kind = witness;
    std::erase_if(one_kind.ids, [&](Index id) {
      const LockStep did = step(history.call(id));
      return did.failed() || did.shared != shared;
    });
    if (!reducer.fails(one_kind.ids, one_kind.cut)) continue;
    return shared ? one_kind : ToggleModel::reduce({one_kind.ids}, reducer);
  }
  return witness;
}

Explanation MutexModel::explain(const BoundHistory& history, const Witness& witness,
                                Decider /*decide*/) const {
  const Narrator say(*this, history, witness);
  const Call culprit = history.call(witness.culprit);
  const LockStep did = step(culprit);
  if (!say.where([&](const Call& call) { return call.args != culprit.args; }).empty())
    return say.no_order_fits();
  if (did.failed())
    return needless_refusal(say, witness.culprit, did.shared, witness.ids.size() == 1);
  if (!say.where([&](const Call& call) { return step(call).failed(); }).empty())
    return say.no_order_fits();

  const bool acquires = did.kind == LockStep::Kind::acquire;
  Indices rivals = say.where([&](const Call& call) {
    const LockStep other = step(call);
    return acquires ? other.kind == did.kind && !(other.shared && did.shared) : other == did;
  });
  std::erase_if(rivals, [&](Index id) {
    return id == witness.culprit || history.call(id, witness.cut).pending;
  });
  const std::string it = say.op(witness.culprit);
  if (rivals.empty()) {
    if (acquires) return say.no_order_fits();
    const bool readers = !say.where([&](const Call& call) { return step(call).shared; }).empty();
    return {"phantom",
            did.shared ? "a reader released the lock while no reader held it"
            : readers  ? "a writer released the lock while no writer held it"
                       : "the mutex was released while it was free",
            {fmt::format("No acquire{} fits before {}.", did.shared ? "_shared" : "", it)}};
  }
  const bool with_reader = did.shared || step(history.call(rivals.back())).shared;
  return {"duplicated",
          acquires ? (with_reader ? "a writer held the lock together with a reader"
                                  : "the mutex had two holders at once")
                   : (did.shared ? "the lock was released by more readers than held it"
                                 : "the mutex was released twice"),
          {fmt::format("{} and {} both succeeded.", say.op(rivals.back()), it),
           fmt::format("No {} is left to fit between them.", acquires ? "release" : "acquire")}};
}

}  // namespace linpoint::detail
