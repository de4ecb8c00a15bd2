// A set of independent keys, which a count or a whole read sees all at once.
#pragma once

#include "checker/models/shared/key_counts.hpp"
#include "checker/models/shared/key_use.hpp"
#include "checker/models/shared/toggle.hpp"

namespace linpoint::detail {

class SetModel final : public ToggleModel {
 public:
  enum : Verb {
    kAdd,
    kRemove,
    kContains,
    kReadAll = kKeyCount + 1,
    kReadUnder,  // Lists each v for which the key [k, v] is there, so that one set can be many.
  };

  explicit SetModel(Value params);

  bool blind;  // An add or a remove does not say whether it changed anything.

  static bool lists_keys(Verb verb) { return verb >= kReadAll; }
  /// How a whole read would list `key`; nothing if the key is not among those that it reads.
  static std::optional<Value> listed_as(const Call& read, Value key);

  std::string name() const override { return "set"; }
  std::vector<Signature> signatures() const override;
  std::string call_error(const Call& call) const override;
  std::unique_ptr<Reference> reference() const override;
  WeakerContracts weaker_contracts() const override { return {.gauges = {kIsEmpty, kKeyCount}}; }
  bool keyed() const override { return true; }
  Value key(const Call& call) const override { return call.args; }
  bool spans_keys(Verb verb) const override { return counts_keys(verb); }

  Toggle toggle(const Call& call) const override;
  bool only_toggles(const Timeline& timeline) const override;
  KeyUses uses() const;

  TimelineDecision search(const Timeline& timeline, const Budget& budget) const override;
  Witness reduce(const Violation& violation, Reducer& reducer) const override;
  Explanation explain(const BoundHistory& history, const Witness& witness,
                      Decider decide) const override;
};

bool has_whole_read(const BoundHistory& history, std::span<const Index> ids);

/// The search for any calls of a set. With a `focus`, whole reads are checked only on that key.
TimelineDecision search_members(const SetModel& model, const Timeline& timeline,
                                const Budget& budget, std::optional<Value> focus = {});

}  // namespace linpoint::detail
