#include "checker/models/shared/key_story.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "checker/base/text.hpp"
#include "checker/models/shared/key_counts.hpp"

namespace linpoint::detail {

Indices KeyStory::leaving(KeyUse::Presence presence) const {
  Indices found = say_.where([&](const Call& call) { return uses_(call).leaves == presence; });
  std::erase_if(found, [&](Index id) {
    return id == witness_.culprit || history_.precedes(witness_.culprit, id);
  });
  return found;
}

Explanation KeyStory::wrong_presence() const {
  const Call culprit = history_.call(witness_.culprit);
  const auto elsewhere = [&](const Call& call) {
    return counts_keys(call.verb) || model_.key(call) != model_.key(culprit);
  };
  if (!say_.where(elsewhere).empty()) return say_.no_order_fits();

  const std::string key = brief(model_.key(culprit));
  const std::string it = say_.op(witness_.culprit);
  const KeyUse wanted = uses_(culprit);
  const bool found = wanted.needs == KeyUse::present;
  if (found && leaving(KeyUse::present).empty()) {
    return {"phantom",
            fmt::format("key {} was found before anything {} it", key, words_.added),
            {fmt::format("{} needs {} to be in the {}, but no successful {} of it had begun.", it,
                         key, words_.object, words_.add)}};
  }
  Indices spoilers = leaving(found ? KeyUse::absent : KeyUse::present);
  std::erase_if(spoilers, [&](Index id) { return history_.call(id, witness_.cut).pending; });
  if (spoilers.empty()) return say_.no_order_fits();
  const Index spoiler = spoilers.back();
  const std::string none_between =
      fmt::format("No successful {} of {} fits between them", found ? words_.add : "remove", key);
  if (wanted.flips() && uses_(history_.call(spoiler)).flips() &&
      (found || words_.twice_in_turn || !history_.precedes(spoiler, witness_.culprit))) {
    return {"duplicated",
            fmt::format("key {} was {} twice", key, found ? "removed" : words_.added),
            {fmt::format("{} and {} both succeeded.", say_.op(spoiler), it),
             fmt::format(
                 "{}, so one had to fail.{}", none_between,
                 found ? ""
                       : fmt::format(" Either an insert was lost, or the {} holds the key twice.",
                                     words_.object))}};
  }
  const std::string first = say_.must_come_first(spoiler, witness_.culprit);
  if (found) {
    return {"stale-read",
            fmt::format("key {} was found after it was removed", key),
            {first, none_between + "."}};
  }
  return {"lost",
          fmt::format("key {} was {}, then went missing", key, words_.added),
          {first, fmt::format("{}, so it had to be in the {}.", none_between, words_.object)}};
}

Indices KeyStory::lasting_adds() const {
  // For each key, the last response of a call that may take it away before the culprit responds.
  std::unordered_map<Value, std::int64_t, ValueHash> unsafe_until;
  for (const Index id : witness_.ids) {
    const KeyUse use = uses_(history_.call(id));
    if (!use.changes() || use.leaves == KeyUse::present) continue;
    const std::int64_t response = history_.op(id).response;
    std::int64_t& until =
        unsafe_until.try_emplace(model_.key(history_.call(id)), response).first->second;
    until = std::max(until, response);
  }
  Indices adds;
  for (const Index id : leaving(KeyUse::present)) {
    const Value key = model_.key(history_.call(id));
    const auto unsafe = unsafe_until.find(key);
    if (unsafe != unsafe_until.end() && unsafe->second >= history_.op(id).invoke) continue;
    if (!history_.precedes(id, witness_.culprit)) continue;
    adds.push_back(id);
    unsafe_until[key] = kNever;  // One add is enough.
  }
  return adds;
}

Explanation KeyStory::wrong_count() const {
  const Call culprit = history_.call(witness_.culprit);
  const std::string it = say_.op(witness_.culprit);
  const std::string_view object = words_.object;
  const Indices adds = lasting_adds();
  Explanation told;
  if (culprit.result == true || culprit.result == 0) {
    told = {
        "false-empty", fmt::format("the {} was reported empty while it held a key", object), {}};
    if (!adds.empty()) {
      told.reasons = {say_.must_come_first(adds[0], witness_.culprit),
                      fmt::format("No successful remove of {} fits between them.",
                                  brief(model_.key(history_.call(adds[0]))))};
      return told;
    }
    told.reasons = {
        fmt::format("In any order of the other operations, the {} holds some key at "
                    "every moment of {}.",
                    object, it)};
  } else if (culprit.result == false) {
    told = {
        "phantom",
        fmt::format("the {} was reported not empty while it held no key", object),
        {fmt::format("In any order of the other operations, the {} is empty at every moment of {}.",
                     object, it)}};
  } else {
    const std::string size = brief(culprit.result);
    told = {
        "other",
        fmt::format("the size was reported as {}, which it was at no moment of the call", size),
        {fmt::format("In no order of the other operations does the {} have a size of {} during {}.",
                     object, size, it)}};
    if (std::cmp_greater(adds.size(), int_of(culprit.result).value_or(kNever)) && !adds.empty()) {
      told.reasons.push_back(
          fmt::format("It held at least {} throughout.", counted(adds.size(), "key")));
    }
  }
  if (!witness_.order.empty()) {
    told.reasons.push_back(fmt::format("For example, after {} the {} is {}.",
                                       say_.order_before_culprit(), object,
                                       say_.state_before_culprit()));
  }
  return told;
}

}  // namespace linpoint::detail
