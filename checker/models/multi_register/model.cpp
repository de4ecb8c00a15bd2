#include "checker/models/multi_register/model.hpp"

#include <algorithm>

#include "checker/base/text.hpp"
#include "checker/models/registry.hpp"
#include "checker/models/shared/value_map.hpp"

namespace linpoint::detail {
namespace {

std::optional<TxnStep> step_in(Value step) {
  const std::span<const Value> parts = step.items();
  std::string verb = parts.empty() ? "" : lowercase(string_of(parts[0]));
  if (verb.starts_with(':')) verb.erase(0, 1);
  const bool writes = verb == "write" || verb == "w";
  if ((!writes && verb != "read" && verb != "r") || parts.size() < (writes ? 3U : 2U) ||
      parts.size() > 3)
    return std::nullopt;
  return TxnStep{writes, parts[1], parts.size() == 3 ? parts[2] : Value()};
}

class MultiRegisterReference final : public Reference {
 public:
  explicit MultiRegisterReference(Value initial) : cells_(initial) {}
  bool apply(const Call& call, Index /*thread*/) override {
    return std::ranges::all_of(*steps_of(call), [&](const TxnStep& step) {
      if (step.writes) cells_[step.key] = step.value;
      return cells_[step.key] == step.value;
    });
  }
  std::string describe() const override { return cells_.describe(); }

 private:
  ValueMap cells_;
};

}  // namespace

std::optional<std::vector<TxnStep>> steps_of(const Call& call) {
  const bool single = call.arity == 1 && step_in(call.args);
  std::vector<TxnStep> steps;
  std::size_t reads = 0;
  bool unanswered = false;
  for (const Value item : single ? std::span(&call.args, 1) : call.args.items()) {
    const auto step = step_in(item);
    if (!step) return std::nullopt;
    if (step->writes || !call.pending) steps.push_back(*step);
    reads += step->writes ? 0 : 1;
    unanswered |= item.items().size() == 2;
  }
  if (call.arity == 1 && call.args.type() != Value::Type::array) return std::nullopt;
  if (call.pending) return steps;
  if (call.result.type() != Value::Type::array)
    return unanswered ? std::nullopt : std::optional(steps);

  const std::span<const Value> answers = call.result.items();
  if (answers.size() != steps.size() && answers.size() != reads) return std::nullopt;
  auto answer = answers.begin();
  for (TxnStep& step : steps) {
    if (step.writes && answers.size() != steps.size()) continue;
    const auto echo = step_in(*answer);
    if (!step.writes) step.value = echo && echo->key == step.key ? echo->value : *answer;
    ++answer;
  }
  return steps;
}

std::vector<Signature> MultiRegisterModel::signatures() const {
  return {{"txn", 0, kAnyArity, Returns::nothing, {"transaction"}}};
}

std::unique_ptr<Reference> MultiRegisterModel::reference() const {
  return std::make_unique<MultiRegisterReference>(initial_);
}

std::string MultiRegisterModel::call_error(const Call& call) const {
  return steps_of(call)
             ? ""
             : R"(each step of a txn must be ["read", key, value] or ["write", key, value], and a result must match them)";
}

bool MultiRegisterModel::read_only(const Call& call) const {
  return std::ranges::none_of(*steps_of(call), &TxnStep::writes);
}

std::vector<std::vector<TxnStep>> txn_steps(const Timeline& timeline) {
  std::vector<std::vector<TxnStep>> txns(timeline.size());
  for (Index p = 0; p < timeline.size(); ++p) txns[p] = *steps_of(timeline.call(p));
  return txns;
}

ModelType multi_register_type() {
  return {"multi-register", {}, {"initial"}, make_from_params<MultiRegisterModel>};
}

}  // namespace linpoint::detail
