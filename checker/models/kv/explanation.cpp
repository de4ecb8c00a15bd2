// Shrinks and explains a map's violations.
#include <fmt/core.h>

#include <algorithm>

#include "checker/base/text.hpp"
#include "checker/models/kv/model.hpp"
#include "checker/models/shared/key_story.hpp"
#include "checker/models/shared/key_use.hpp"

namespace linpoint::detail {
namespace {

KeyUses uses_of(const KvModel& model) {
  return [&model](const Call& call) {
    const KeyEffect did = model.effect(call);
    KeyUse use;
    if (did.test != KeyEffect::Test::none) {
      use.needs = did.compared != model.initial         ? KeyUse::by_value
                  : did.test == KeyEffect::Test::equals ? KeyUse::absent
                                                        : KeyUse::present;
    }
    if (did.change == KeyEffect::Change::append) use.leaves = KeyUse::by_value;
    if (did.change == KeyEffect::Change::store)
      use.leaves = did.operand == model.initial ? KeyUse::absent : KeyUse::present;
    return use;
  };
}

/// Whether a call's result says what it found: an insert, a remove, or a put that returns the old
/// value. Such a call depends on the one before it, however far back that leads.
bool tells_what_it_found(const KvModel& model, const Call& call) {
  return call.verb != KvModel::kGet && call.verb != KvModel::kCas &&
         model.effect(call).test != KeyEffect::Test::none;
}

/// The witness's stores of `value` that may come before its culprit.
Indices stores_of(Value value, const KvModel& model, const BoundHistory& history,
                  const Witness& witness) {
  Indices stores = witness.ids;
  std::erase_if(stores, [&](Index id) {
    const KeyEffect did = model.effect(history.call(id));
    return did.change != KeyEffect::Change::store || did.operand != value ||
           id == witness.culprit || history.precedes(witness.culprit, id);
  });
  return stores;
}

/// The culprit found a value that was stored once, and that another call says it replaced.
std::optional<Explanation> found_after_replaced(const KvModel& model, const BoundHistory& history,
                                                const Witness& witness) {
  const Value old = model.effect(history.call(witness.culprit)).compared;
  const auto replaces = [&](Index id) {
    const KeyEffect did = model.effect(history.call(id));
    return !history.call(id, witness.cut).pending && did.test == KeyEffect::Test::equals &&
           did.compared == old && did.change == KeyEffect::Change::store && did.operand != old;
  };
  const auto rival = std::ranges::find_if(
      witness.ids, [&](Index id) { return id != witness.culprit && replaces(id); });
  if (model.effect(history.call(witness.culprit)).test != KeyEffect::Test::equals ||
      rival == witness.ids.end() || old == model.initial ||
      stores_of(old, model, history, witness).size() != 1)
    return std::nullopt;
  const Narrator say(model, history, witness);
  if (!replaces(witness.culprit)) {
    if (!history.precedes(*rival, witness.culprit)) return std::nullopt;
    return Explanation{"stale-read",
                       fmt::format("value {} was seen after it had been overwritten", brief(old)),
                       {say.must_come_first(*rival, witness.culprit),
                        fmt::format("#{} replaced {}, and no second write of it fits between them.",
                                    *rival, brief(old))}};
  }
  return Explanation{
      "duplicated",
      fmt::format("the value {} of key {} was replaced twice", brief(old),
                  brief(model.key(history.call(witness.culprit)))),
      {fmt::format("{} and {} both found {}.", say.op(*rival), say.op(witness.culprit), brief(old)),
       "No second write of it fits between them, so one had to find the other's value."}};
}

/// A string can be built in many ways, so "never written" and "overwritten" do not apply.
Explanation explain_appends(const KvModel& model, const BoundHistory& history,
                            const Witness& witness) {
  const Narrator say(model, history, witness);
  const KeyEffect culprit = model.effect(history.call(witness.culprit));
  const std::string seen = appendable_text(culprit.compared);
  const bool overwrites = !say.where([](const Call& call) {
                                return call.verb != KvModel::kAppend && call.verb != KvModel::kGet;
                              })
                               .empty();
  for (const Index id : witness.ids) {
    if (overwrites || culprit.test != KeyEffect::Test::equals ||
        history.call(id).verb != KvModel::kAppend || !history.precedes(id, witness.culprit))
      continue;
    const Value piece = history.call(id).arg(1);
    if (seen.find(piece.as_string()) != std::string::npos) continue;
    return {"lost",
            "a read misses the append of " + brief(piece),
            {say.must_come_first(id, witness.culprit),
             "Nothing that could have come between them overwrote the key."}};
  }
  return say.no_order_fits(
      overwrites && model.read_only(history.call(witness.culprit)) ? "stale-read" : "other");
}

}  // namespace

Witness KvModel::reduce(const Violation& violation, Reducer& reducer) const {
  const BoundHistory& history = reducer.history();
  if (detail::spans_keys(*this, history, violation.ids))
    return count_witness(*this, uses_of(*this), violation, reducer);
  Witness witness = OverwritingModel::reduce(violation, reducer);
  const auto chained = [&](Index id) { return tells_what_it_found(*this, history.call(id)); };
  if (std::ranges::none_of(witness.ids, chained) ||
      KeyNumbers(*this, Timeline(history, witness.ids)).keys > 1)
    return witness;

  witness = reducer.cut_short(std::move(witness));
  // Without the write of the value that the culprit saw, a stale value would look made up.
  Witness probe = witness;
  reducer.find_culprit(probe);
  Indices essential;
  if (const auto seen = observed(history.call(probe.culprit)); seen && seen != initial) {
    const Indices stores = stores_of(*seen, *this, history, probe);
    if (!stores.empty()) essential.push_back(stores.back());
  }
  return reducer.without_needless_reads(
      without_settled_past(std::move(witness), essential, uses_of(*this), reducer));
}

Explanation KvModel::explain(const BoundHistory& history, const Witness& witness,
                             Decider decide) const {
  const KeyUses uses = uses_of(*this);
  const Narrator say(*this, history, witness);
  const auto any = [&](const auto& test) { return !say.where(test).empty(); };
  const bool puts = any([](const Call& call) { return call.verb == kPut || call.verb == kCas; });
  const KeyStory story(*this, history, witness, uses,
                       {"map", puts ? "put or insert" : "insert", "inserted", true});
  const Call culprit = history.call(witness.culprit);
  if (counts_keys(culprit.verb)) return story.wrong_count();
  if (any([](const Call& call) { return counts_keys(call.verb); })) return say.no_order_fits();
  if (std::ranges::any_of(history.chronological,
                          [&](Index id) { return history.call(id).verb == kAppend; }))
    return explain_appends(*this, history, witness);

  const bool by_value = any([&](const Call& call) { return uses(call).needs == KeyUse::by_value; });
  if (!by_value && uses(culprit).needs != KeyUse::nothing &&
      any([&](const Call& call) { return tells_what_it_found(*this, call); }))
    return story.wrong_presence();
  if (!any([&](const Call& call) { return key(call) != key(culprit); })) {
    if (auto told = found_after_replaced(*this, history, witness)) return std::move(*told);
  }
  return OverwritingModel::explain(history, witness, decide);
}

}  // namespace linpoint::detail
