#include <fmt/core.h>

#include <set>

#include "checker/base/text.hpp"
#include "checker/explain/narrator.hpp"
#include "checker/models/key_counts.hpp"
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
      return Model::reduce(violation, reducer);
    return ToggleModel::reduce(violation, reducer);
  }

  Toggle toggle(const Call& call) const override {
    if (counts_keys(call.verb)) return {.needs = false, .flips = false};
    const bool yes = call.pending || call.result == true;
    return {.needs = (call.verb == kAdd) != yes, .flips = yes && call.verb != kContains};
  }

  Explanation explain(const BoundHistory& history, const Witness& witness,
                      Decider /*decide*/) const override {
    const Narrator say(*this, history, witness);
    const Call culprit = history.call(witness.culprit);
    const auto elsewhere = [&](const Call& call) { return call.args != culprit.args; };
    if (counts_keys(culprit.verb) || !say.where(elsewhere).empty()) return say.no_order_fits();

    const std::string key = brief(culprit.args);
    const std::string it = say.op(witness.culprit);
    const Toggle wanted = toggle(culprit);
    const auto flips_from = [&](bool state) {
      Indices found = say.where(
          [&](const Call& call) { return toggle(call).flips && toggle(call).needs == state; });
      std::erase_if(found, [&](Index id) {
        return id == witness.culprit || history.precedes(witness.culprit, id);
      });
      return found;
    };
    const Indices suppliers = flips_from(!wanted.needs);
    const Indices spoilers = flips_from(wanted.needs);

    if (wanted.needs && suppliers.empty()) {
      return {"phantom",
              fmt::format("key {} was found before anything added it", key),
              {fmt::format("{} needs {} to be in the set, but no successful add of it had begun.",
                           it, key)}};
    }
    if (spoilers.empty()) return say.no_order_fits();
    const Index spoiler = spoilers.back();
    if (wanted.flips && (wanted.needs || !history.precedes(spoiler, witness.culprit))) {
      return {
          "duplicated",
          fmt::format("key {} was {} twice", key, wanted.needs ? "removed" : "added"),
          {fmt::format("{} and {} both succeeded.", say.op(spoiler), it),
           fmt::format(
               "No successful {} of {} fits between them, so one had to fail.{}",
               wanted.needs ? "add" : "remove", key,
               wanted.needs ? "" : " Either an insert was lost, or the set holds the key twice.")}};
    }
    const std::string first = say.must_come_first(spoiler, witness.culprit);
    if (wanted.needs) {
      return {"stale-read",
              fmt::format("key {} was found after it was removed", key),
              {first, fmt::format("No successful add of {} fits between them.", key)}};
    }
    return {"lost",
            fmt::format("key {} was added, then went missing", key),
            {first, fmt::format(
                        "No successful remove of {} fits between them, so it had to be in the set.",
                        key)}};
  }
};

}  // namespace

std::unique_ptr<Model> make_set(Value /*params*/) { return std::make_unique<SetModel>(); }

}  // namespace linpoint::detail
