#include "checker/models/set/model.hpp"

#include <fmt/core.h>

#include <set>

#include "checker/base/text.hpp"
#include "checker/models/registry.hpp"

namespace linpoint::detail {
namespace {

class SetReference final : public Reference {
 public:
  explicit SetReference(bool blind) : blind_(blind) {}

  bool apply(const Call& call, Index /*thread*/) override {
    if (call.verb == kIsEmpty) return call.pending || call.result == keys_.empty();
    if (call.verb == kKeyCount) return call.pending || call.result == keys_.size();
    if (SetModel::lists_keys(call.verb)) return call.pending || lists_all(call);
    if (call.verb == SetModel::kContains)
      return call.pending || call.result == keys_.contains(call.args);
    const bool changed =
        call.verb == SetModel::kAdd ? keys_.insert(call.args).second : keys_.erase(call.args) == 1;
    return call.pending || blind_ || call.result == changed;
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
  bool lists_all(const Call& read) const {
    std::vector<Value> held;
    for (const Value key : keys_) {
      if (const auto item = SetModel::listed_as(read, key)) held.push_back(*item);
    }
    std::vector<Value> seen(read.result.items().begin(), read.result.items().end());
    std::ranges::sort(seen, value_less);
    return seen == held;
  }

  std::set<Value, bool (*)(Value, Value)> keys_{value_less};
  bool blind_;
};

}  // namespace

bool has_whole_read(const BoundHistory& history, std::span<const Index> ids) {
  return std::ranges::any_of(history.verbs, SetModel::lists_keys) &&
         std::ranges::any_of(ids,
                             [&](Index id) { return SetModel::lists_keys(history.call(id).verb); });
}

SetModel::SetModel(Value params) : blind(params["returns"] == "nothing") {
  if (!blind && !params["returns"].is_null())
    throw Error(fmt::format("returns must be \"nothing\", not {}", brief(params["returns"])));
}

std::optional<Value> SetModel::listed_as(const Call& read, Value key) {
  if (read.verb == kReadAll) return key;
  const std::span<const Value> parts = key.items();
  return parts.size() == 2 && parts[0] == read.args ? std::optional(parts[1]) : std::nullopt;
}

std::vector<Signature> SetModel::signatures() const {
  const Returns changed = blind ? Returns::nothing : Returns::boolean;
  return {{"add", kAdd, 1, changed, {"insert", "emplace"}},
          {"remove", kRemove, 1, changed, {"erase", "delete", "del", "discard"}},
          {"contains", kContains, 1, Returns::boolean, {"find", "has", "member", "lookup"}},
          empty_signature(),
          size_signature(),
          added_later({"read", kReadAll, 0, Returns::value, {"read_all", "final_read"}}),
          added_later({"read_under", kReadUnder, 1, Returns::value})};
}

std::string SetModel::call_error(const Call& call) const {
  if (lists_keys(call.verb) && !call.result.is_null() && call.result.type() != Value::Type::array)
    return "a set's read returns a list of its keys, not " + brief(call.result);
  return count_error(call);
}

std::unique_ptr<Reference> SetModel::reference() const {
  return std::make_unique<SetReference>(blind);
}

Toggle SetModel::toggle(const Call& call) const {
  if (counts_keys(call.verb)) return {.needs = false, .flips = false};
  const bool yes = call.pending || call.result == true || (blind && call.verb != kContains);
  return {.needs = (call.verb == kAdd) != yes, .flips = yes && call.verb != kContains};
}

bool SetModel::only_toggles(const Timeline& timeline) const {
  return !blind && !detail::spans_keys(*this, timeline.history, timeline.ids);
}

KeyUses SetModel::uses() const {
  return [this](const Call& call) -> KeyUse {
    const auto [needs, flips] = toggle(call);
    const auto presence = [](bool on) { return on ? KeyUse::present : KeyUse::absent; };
    return {blind && flips ? KeyUse::nothing : presence(needs),
            flips ? presence(!needs) : KeyUse::nothing};
  };
}

ModelType set_type() { return {"set", {}, {"returns"}, make_from_params<SetModel>}; }

}  // namespace linpoint::detail
