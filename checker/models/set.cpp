#include <fmt/core.h>

#include <set>

#include "checker/base/text.hpp"
#include "checker/models/key_counts.hpp"
#include "checker/models/key_story.hpp"
#include "checker/models/key_witness.hpp"
#include "checker/models/toggle.hpp"

namespace linpoint::detail {
namespace {

enum : Verb { kAdd, kRemove, kContains };

class SetReference final : public Reference {
 public:
  bool apply(const Call& call, Index /*thread*/) override {
    if (call.verb == kIsEmpty) return call.pending || call.result == keys_.empty();
    if (call.verb == kKeyCount) return call.pending || call.result == keys_.size();
    const bool answer = call.verb == kAdd      ? keys_.insert(call.args).second
                        : call.verb == kRemove ? keys_.erase(call.args) == 1
                                               : keys_.contains(call.args);
    return call.pending || call.result == answer;
  }

  std::string describe() const override {
    std::vector<std::string> shown;
    for (const Value key : keys_) {
      shown.push_back(shown.size() < 16 ? brief(key) : "...");
      if (shown.size() > 16) break;
    }
    return fmt::format("{{{}}}", joined(shown, ", "));
  }

 private:
  std::set<Value, bool (*)(Value, Value)> keys_{value_less};
};

class SetModel final : public ToggleModel {
 public:
  std::string name() const override { return "set"; }
  std::vector<Signature> signatures() const override {
    return {{"add", kAdd, 1, Returns::boolean, {"insert", "emplace"}},
            {"remove", kRemove, 1, Returns::boolean, {"erase", "delete", "del", "discard"}},
            {"contains", kContains, 1, Returns::boolean, {"find", "has", "member", "lookup"}},
            empty_signature(),
            size_signature()};
  }
  std::string call_error(const Call& call) const override { return count_error(call); }
  std::unique_ptr<Reference> reference() const override { return std::make_unique<SetReference>(); }
  WeakerContracts weaker_contracts() const override { return {.gauges = {kIsEmpty, kKeyCount}}; }
  ImportRules import_rules() const override { return {.key = ImportRules::Key::paired_with_value}; }
  bool keyed() const override { return true; }
  Value key(const Call& call) const override { return call.args; }

  bool spans_keys(Verb verb) const override { return counts_keys(verb); }

  bool only_toggles(const Timeline& timeline) const override {
    return !detail::spans_keys(*this, timeline.history, timeline.ids);
  }
  TimelineDecision search(const Timeline& timeline, const Budget& budget) const override {
    if (only_toggles(timeline)) return ToggleModel::search(timeline, budget);
    return search_with_counts(*this, timeline, ToggleMachine(*this, timeline), budget);
  }
  Witness reduce(const Violation& violation, Reducer& reducer) const override {
    if (detail::spans_keys(*this, reducer.history(), violation.ids))
      return count_witness(*this, uses(), violation, reducer);
    return ToggleModel::reduce(violation, reducer);
  }

  Toggle toggle(const Call& call) const override {
    if (counts_keys(call.verb)) return {.needs = false, .flips = false};
    const bool yes = call.pending || call.result == true;
    return {.needs = (call.verb == kAdd) != yes, .flips = yes && call.verb != kContains};
  }

  Explanation explain(const BoundHistory& history, const Witness& witness,
                      Decider /*decide*/) const override {
    const KeyStory story(*this, history, witness, uses(), {"set", "add", "added"});
    if (counts_keys(history.call(witness.culprit).verb)) return story.wrong_count();
    return story.wrong_presence();
  }

 private:
  KeyUses uses() const {
    return [this](const Call& call) -> KeyUse {
      const auto [needs, flips] = toggle(call);
      const auto presence = [](bool on) { return on ? KeyUse::present : KeyUse::absent; };
      return {presence(needs), flips ? presence(!needs) : KeyUse::nothing};
    };
  }
};

}  // namespace

std::unique_ptr<Model> make_set(Value /*params*/) { return std::make_unique<SetModel>(); }

}  // namespace linpoint::detail
