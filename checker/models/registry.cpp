#include "checker/models/registry.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "checker/base/text.hpp"
#include "checker/models/custom/model.hpp"

namespace linpoint::detail {

// Declares and calls a function of a model's folder, so that a model takes one line here.
#define LINPOINT_MODEL(function) \
  [] {                           \
    extern ModelType function(); \
    return function();           \
  }()

const std::vector<ModelType>& model_types() {
  static const std::vector<ModelType> types = {
      LINPOINT_MODEL(queue_type),
      LINPOINT_MODEL(stack_type),
      LINPOINT_MODEL(priority_queue_type),
      LINPOINT_MODEL(set_type),
      LINPOINT_MODEL(register_type),
      LINPOINT_MODEL(counter_type),
      LINPOINT_MODEL(mutex_type),
      LINPOINT_MODEL(kv_type),
      LINPOINT_MODEL(multi_register_type),
      LINPOINT_MODEL(deque_type),
      LINPOINT_MODEL(bag_type),
  };
  return types;
}

#undef LINPOINT_MODEL

const ModelType* find_model(std::string_view name) {
  std::string wanted = lowercase(trimmed(name));
  std::ranges::replace(wanted, '_', '-');
  for (const ModelType& type : model_types()) {
    if (type.name == wanted || std::ranges::count(type.aliases, wanted) != 0) return &type;
  }
  return nullptr;
}

std::string infer_model(HistoryData& history, const std::vector<OperationUse>& usages) {
  if (usages.empty()) return "register";  // With nothing to check, any will do.
  std::vector<std::string> fitting;
  std::vector<std::string> by_own_names;
  const auto consider = [&](const ModelType& type, bool late) {
    if (type.inferred_last && !(late && fitting.empty())) return;
    std::vector<Signature> signatures = type.make({})->signatures();
    if (!late) std::erase_if(signatures, [](const Signature& signature) { return signature.late; });
    bool own_names = true;
    const bool fits = std::ranges::all_of(usages, [&](const OperationUse& usage) {
      const Signature* found = find_signature(signatures, usage.name);
      own_names &= found != nullptr && found->name == lowercase(usage.name);
      return found != nullptr &&
             (found->arity == usage.arity || found->arity == kAnyArity || usage.arity == kAnyArity);
    });
    if (fits) fitting.push_back(type.name);
    if (fits && own_names) by_own_names.push_back(type.name);
  };
  for (const bool late : {false, true}) {
    if (!fitting.empty()) break;
    for (const ModelType& type : model_types()) consider(type, late);
  }
  const std::vector<std::string> candidates = by_own_names.size() == 1 ? by_own_names : fitting;
  if (candidates.size() == 1) {
    // Only a container could be mistaken for another with the same calls.
    if (std::ranges::count(fitting, "queue") != 0 && candidates[0] != "queue")
      history.rival_models = {"queue"};
    return candidates[0];
  }
  std::vector<std::string> names;
  for (const OperationUse& usage :
       std::span(usages).first(std::min<std::size_t>(usages.size(), 12)))
    names.push_back(shortened(usage.name, 40));
  throw Error(
      fmt::format("{}: it names no model, and {} the operations {}; give --model{}", history.file,
                  candidates.empty() ? "none has all of" : "several have", listed(names),
                  candidates.empty() ? " to see which is wrong" : " " + listed(candidates, "or")));
}

Value normalized_params(Value params) {
  for (const auto& [key, value] : members_of(params)) {
    const auto is_setting = [name = key.as_string()](const ModelType& type) {
      return name != "initial" && std::ranges::count(type.params, name) != 0;
    };
    if (value.type() != Value::Type::string || std::ranges::none_of(model_types(), is_setting))
      continue;
    std::string word = lowercase(trimmed(value.as_string()));
    std::ranges::replace(word, '_', '-');
    const bool flag = word == "true" || word == "false";
    params = with_member(params, key, flag ? Value(word == "true") : Value(word));
  }
  return params;
}

std::unique_ptr<Model> make_model(std::string_view name, Value params) {
  const ModelType* type = find_model(name);
  if (name == kCustomModel)
    throw Error(
        "its model is a specification in the program that recorded it; check it with that program");
  if (type == nullptr) {
    std::vector<std::string> names;
    for (const ModelType& known : model_types()) names.push_back(known.name);
    throw Error(fmt::format("there is no model '{}', only {}{}", shortened(name, 40), listed(names),
                            suggestion(name, names)));
  }
  if (!params.is_null() && params.type() != Value::Type::object) {
    throw Error(fmt::format("params must be an object, not {}", brief(params)));
  }
  for (const auto& member : members_of(params)) {
    const std::string_view key = member.first.as_string();
    if (key == kUncheckedParam || std::ranges::count(type->params, key) != 0) continue;
    throw Error(fmt::format("the {} model has no parameter '{}'{}{}", type->name,
                            shortened(key, 40),
                            type->params.empty() ? "" : ", only " + listed(type->params),
                            suggestion(key, type->params)));
  }
  is_unchecked(params, "");  // Throws if the list is ill-formed.
  return type->make(normalized_params(params));
}

}  // namespace linpoint::detail
