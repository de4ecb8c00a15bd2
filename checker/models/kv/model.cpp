#include "checker/models/kv/model.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "checker/models/registry.hpp"
#include "checker/models/shared/value_map.hpp"

namespace linpoint::detail {
namespace {

class KvReference final : public Reference {
 public:
  explicit KvReference(const KvModel& model)
      : cells_(model.initial), returns_previous_(model.returns_previous) {}

  bool apply(const Call& call, Index /*thread*/) override {
    const auto returns = [&](Value value) { return call.pending || call.result == value; };
    if (call.verb == kIsEmpty) return returns(cells_.present() == 0);
    if (call.verb == kKeyCount) return returns(cells_.present());
    Value& cell = cells_[call.arity == 1 ? call.args : call.arg(0)];
    const Value old = cell;
    const bool present = old != cells_.initial();
    switch (call.verb) {
      case KvModel::kGet:
        return returns(old);
      case KvModel::kPut:
        cell = call.arg(1);
        return !returns_previous_ || returns(old);
      case KvModel::kAppend:
        cell = appendable_text(old) + string_of(call.arg(1));
        return true;
      case KvModel::kCas:
        if (old == call.arg(1)) cell = call.arg(2);
        return returns(old == call.arg(1));
      case KvModel::kInsert:
        if (!present) cell = call.arg(1);
        return returns(!present);
      case KvModel::kRemove:
        cell = cells_.initial();
        return call.result.type() != Value::Type::boolean || returns(present);
      default:
        cell = cells_.initial();
        return !returns_previous_ || returns(present);
    }
  }
  std::string describe() const override { return cells_.describe(); }

 private:
  ValueMap cells_;
  bool returns_previous_;
};

}  // namespace

std::string appendable_text(Value value) {
  return value.is_null() || value.type() == Value::Type::string ? string_of(value) : value.dump();
}

KvModel::KvModel(Value params)
    : initial(params["initial"]),
      returns_previous(lowercase(string_of(params["returns"])) == "previous") {
  if (!returns_previous && !params["returns"].is_null())
    throw Error(fmt::format("returns must be \"previous\", not {}", brief(params["returns"])));
}

KeyEffect KvModel::effect(const Call& call) const {
  using Test = KeyEffect::Test;
  using Change = KeyEffect::Change;
  const auto swaps = [&](Value from, Value to) -> KeyEffect {
    if (call.result == false) return {Test::differs, from};
    return {Test::equals, from, Change::store, to};
  };
  switch (call.verb) {
    case kGet:
      return {Test::equals, call.result};
    case kPut:
      return {returns_previous && !call.pending ? Test::equals : Test::none, call.result,
              Change::store, call.arg(1)};
    case kAppend:
      return {.change = Change::append, .operand = call.arg(1)};
    case kCas:
      return swaps(call.arg(1), call.arg(2));
    case kInsert:
      return swaps(initial, call.arg(1));
    case kDelete:
    case kRemove: {
      const bool checked = call.verb == kRemove || returns_previous;
      if (checked && call.result == false) return {Test::equals, initial};
      return {checked && call.result == true ? Test::differs : Test::none, initial, Change::store,
              initial};
    }
    default:
      return {};
  }
}

std::optional<Value> KvModel::observed(const Call& call) const {
  const KeyEffect did = effect(call);
  if (did.test != KeyEffect::Test::equals || (call.verb == kGet && call.pending))
    return std::nullopt;
  return did.compared;
}

std::vector<Signature> KvModel::signatures() const {
  const Returns found = returns_previous ? Returns::boolean : Returns::unchecked;
  // The alias `remove` of `delete` serves only to infer the model, as the signature before it wins.
  return {
      {"get", kGet, 1, Returns::value, {"read", "find", "lookup", "r"}},
      {"put",
       kPut,
       2,
       returns_previous ? Returns::value : Returns::unchecked,
       {"write", "set", "w"}},
      {"append", kAppend, 2, Returns::nothing},
      added_later(
          {"insert", kInsert, 2, Returns::boolean, {"put_if_absent", "emplace", "try_emplace"}}),
      added_later({"remove", kRemove, 1, found}),
      {"delete", kDelete, 1, found, {"del", "erase", "remove"}},
      {"cas", kCas, 3, Returns::boolean, {"compare_and_set", "compare_and_swap"}},
      empty_signature(),
      size_signature()};
}

std::unique_ptr<Reference> KvModel::reference() const {
  return std::make_unique<KvReference>(*this);
}

std::string KvModel::call_error(const Call& call) const {
  if (call.verb == kAppend && call.arg(1).type() != Value::Type::string)
    return "append takes a string";
  if (call.verb == kPut && !returns_previous && call.result == false) {
    return "put cannot fail in this model; leave out a call that had no effect, or name it insert "
           "if it stores only under an absent key";
  }
  return count_error(call);
}

std::vector<std::string> KvModel::unchecked_results(const BoundHistory& history) const {
  if (returns_previous) return {};
  bool puts = false;
  bool deletes = false;
  for (const Op& op : history.data.ops) {
    if (op.pending || op.result.is_null() || (op.arity > 1 && op.result == op.args)) continue;
    const Verb verb = history.verbs[op.method];
    const bool boolean = op.result.type() == Value::Type::boolean;
    if (op.result.type() == Value::Type::string && lowercase(op.result.as_string()) == "ok")
      continue;
    puts |= verb == kPut && !boolean;
    deletes |= verb == kDelete || (verb == kRemove && !boolean);
  }
  std::vector<std::string> warnings;
  if (puts) {
    warnings.emplace_back(
        "put returns nothing in the kv model, so its results were not checked. If it returns the "
        "old value, --param returns=previous checks them.");
  }
  if (deletes) {
    warnings.emplace_back(
        "delete returns nothing in the kv model, so its results were not checked. If it returns "
        "whether it found the key, --param returns=previous checks them.");
  }
  return warnings;
}

ModelType kv_type() {
  return {"kv", {"key-value"}, {"initial", "returns"}, make_from_params<KvModel>};
}

}  // namespace linpoint::detail
