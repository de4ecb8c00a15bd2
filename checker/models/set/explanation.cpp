// Shrinks and explains a set's violations. Those of a read of the whole set are handled here, and
// the rest by code that is shared with maps.
//
// A legal history stays legal if we keep only some keys, and check each whole read only on those
// keys. So a witness has just the calls on the one or two keys that its explanation names. Its
// reads still show all that they returned.
#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "checker/base/text.hpp"
#include "checker/explain/narrator.hpp"
#include "checker/models/set/search_growth.hpp"
#include "checker/models/shared/key_story.hpp"
#include "checker/models/shared/key_use.hpp"

namespace linpoint::detail {
namespace {

constexpr double kSecondsForKeys = 3;

/// The fault of a set that only grows, with ids in place of positions.
std::optional<GrowthFault> growth_fault(const SetModel& model, const BoundHistory& history) {
  const Timeline timeline(history, history.chronological);
  const std::optional<SetGrowth> growth = check_growth(model, timeline);
  if (!growth || !growth->fault) return std::nullopt;
  GrowthFault fault = *growth->fault;
  for (Index* p : {&fault.read, &fault.first, &fault.second}) {
    if (*p != kNone) *p = timeline.ids[*p];
  }
  return fault;
}

/// The whole reads among `ids`, and the calls of each key that they or the other calls name.
struct ReadsAndKeys {
  ReadsAndKeys(const BoundHistory& history, const Indices& ids) {
    for (const Index id : ids) {
      const Call call = history.call(id);
      if (!counts_keys(call.verb)) keys[call.args].push_back(id);
      if (!SetModel::lists_keys(call.verb)) continue;
      reads.push_back(id);
      for (const Value item : call.result.items())
        keys[call.verb == SetModel::kReadAll ? item : make_array({call.args, item})];
    }
  }

  Indices reads;
  std::map<Value, Indices, bool (*)(Value, Value)> keys{value_less};
};

Reducer focused_on(Value key, const SetModel& model, const BoundHistory& history, Budget budget) {
  const auto decider = [&model, key](const Timeline& timeline, const Budget& share) {
    return search_members(model, timeline, share, key);
  };
  return {model, history, decider, budget};
}

Explanation tell_fault(const GrowthFault& fault, const Narrator& say) {
  using Kind = GrowthFault::Kind;
  const std::string key = brief(fault.key);
  const std::string other = brief(fault.other_key);
  const std::string read = say.op(fault.read);
  const std::string missing =
      fmt::format("No remove of {} fits between them, so that read had to list it.", key);
  switch (fault.kind) {
    case Kind::unadded:
      return {"phantom",
              fmt::format("a read listed {} before anything added it", key),
              {fmt::format("{} lists {}, but no add of it had begun, or every one failed.", read,
                           key)}};
    case Kind::twice:
      return {"duplicated",
              fmt::format("a read listed {} twice", key),
              {fmt::format("{} lists {} twice, but a set holds each key once.", read, key)}};
    case Kind::lost:
      return {"lost",
              fmt::format("{} was added, but a later read lacks it", key),
              {say.must_come_first(fault.first, fault.read), missing}};
    case Kind::vanished:
      return {"stale-read",
              fmt::format("{} was read, but a later read lacks it", key),
              {say.must_come_first(fault.first, fault.read), missing}};
    case Kind::overtaken:
      return {"reordered",
              fmt::format("a read lists {} but lacks {}, which was added before it", other, key),
              {say.must_come_first(fault.first, fault.second),
               fmt::format("{} lists {}, so it came after both, and had to list {} too.", read,
                           other, key)}};
    default:
      return {"other",
              fmt::format("two reads disagree on whether {} or {} was added first", key, other),
              {fmt::format("{} lists {} but not {}, and {} lists {} but not {}.",
                           say.op(fault.first), key, other, read, other, key),
               "Nothing is removed, so whichever came second had to list all that the first did."}};
  }
}

Witness whole_read_witness(const SetModel& model, const Violation& violation,
                           const Reducer& reducer) {
  const BoundHistory& history = reducer.history();
  if (const auto fault = growth_fault(model, history)) {
    Witness witness{.ids = {fault->read, fault->first, fault->second}, .culprit = fault->read};
    std::erase(witness.ids, kNone);
    history.sort(witness.ids);
    return witness;
  }
  Witness whole = reducer.trim({violation.ids});
  const ReadsAndKeys parts(history, whole.ids);
  const Budget budget{.deadline = now() + kSecondsForKeys};
  for (const auto& [key, calls] : parts.keys) {
    Witness witness{calls, whole.cut};
    witness.ids.insert(witness.ids.end(), parts.reads.begin(), parts.reads.end());
    history.sort(witness.ids);
    const Reducer focused = focused_on(key, model, history, budget);
    if (!focused.fails(witness.ids, witness.cut)) continue;
    witness = focused.trim(std::move(witness));
    witness = without_settled_past(std::move(witness), {}, model.uses(), focused);
    focused.find_culprit(witness);
    return witness;
  }
  return whole;
}

Explanation explain_whole_read(const SetModel& model, const BoundHistory& history,
                               const Witness& witness) {
  const Narrator say(model, history, witness);
  if (const auto fault = growth_fault(model, history)) return tell_fault(*fault, say);
  const Call read = history.call(witness.culprit);
  const Indices calls = say.where([](const Call& call) { return !counts_keys(call.verb); });
  const auto elsewhere = [&](Index id) { return history.op(id).args != history.op(calls[0]).args; };
  if (!SetModel::lists_keys(read.verb) || std::ranges::any_of(calls, elsewhere))
    return say.no_order_fits();

  const std::span<const Value> items = read.result.items();
  if (calls.empty()) {
    const auto added = [&](Value item) {
      return std::ranges::any_of(history.chronological, [&](Index id) {
        const Call call = history.call(id);
        return call.verb == SetModel::kAdd && !history.precedes(witness.culprit, id) &&
               SetModel::listed_as(read, call.args) == item;
      });
    };
    const auto unadded = std::ranges::find_if_not(items, added);
    if (unadded == items.end()) return say.no_order_fits();
    return tell_fault({GrowthFault::Kind::unadded, witness.culprit, *unadded}, say);
  }
  const Value key = history.op(calls[0]).args;
  const std::optional<Value> item = SetModel::listed_as(read, key);
  if (!item || !focused_on(key, model, history, {}).fails(witness.ids, witness.cut))
    return say.no_order_fits();
  const auto times = std::ranges::count(items, *item);
  if (times > 1) return tell_fault({GrowthFault::Kind::twice, witness.culprit, *item}, say);
  return {times == 0 ? "lost" : "stale-read",
          times == 0 ? fmt::format("a read lacks {}, which was in the set", brief(*item))
                     : fmt::format("a read lists {}, which was not in the set", brief(*item)),
          {fmt::format("In any order of the other calls that concern {}, it is {} the set at every "
                       "moment at which {} can take effect.",
                       brief(*item), times == 0 ? "in" : "out of", say.op(witness.culprit))}};
}

}  // namespace

Witness SetModel::reduce(const Violation& violation, Reducer& reducer) const {
  const BoundHistory& history = reducer.history();
  if (has_whole_read(history, violation.ids)) return whole_read_witness(*this, violation, reducer);
  if (detail::spans_keys(*this, history, violation.ids))
    return count_witness(*this, uses(), violation, reducer);
  if (!blind) return ToggleModel::reduce(violation, reducer);
  Witness witness = reducer.trim({reducer.fewest_keys(violation.ids)});
  if (KeyNumbers(*this, Timeline(history, witness.ids)).keys > 1) return witness;
  return without_settled_past(witness, {}, uses(), reducer);
}

Explanation SetModel::explain(const BoundHistory& history, const Witness& witness,
                              Decider /*decide*/) const {
  if (has_whole_read(history, witness.ids)) return explain_whole_read(*this, history, witness);
  const KeyStory story(*this, history, witness, uses(), {"set", "add", "added"});
  if (counts_keys(history.call(witness.culprit).verb)) return story.wrong_count();
  return story.wrong_presence();
}

}  // namespace linpoint::detail
