#include "checker/formats/format.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "checker/base/text.hpp"
#include "checker/formats/jepsen/models.hpp"
#include "checker/formats/shared/import_notes.hpp"
#include "checker/models/container/model.hpp"
#include "checker/models/registry.hpp"

namespace linpoint::detail {
namespace {

std::vector<OperationUse> usages_in(const HistoryData& history) {
  std::set<std::pair<std::uint16_t, std::size_t>> seen;
  for (const Op& op : history.ops) seen.emplace(op.method, op.arguments().size());
  std::vector<OperationUse> usages;
  usages.reserve(seen.size());
  for (const auto& [method, arity] : seen) {
    if (!is_unchecked(history.params, history.methods[method]))
      usages.push_back({history.methods[method], static_cast<int>(arity)});
  }
  return usages;
}

/// C returns 1 and 0, and a log may have quoted them.
void spell_as_boolean(Op& op) {
  if (op.result == true || op.result == false || op.result.is_null()) return;
  const std::string word = lowercase(string_of(op.result));
  if (op.result == 1 || word == "true" || word == "1") op.result = true;
  if (op.result == 0 || word == "false" || word == "0") op.result = false;
}

using Meanings = std::vector<const Signature*>;  // By method; null if unknown or unchecked.

/// A container's add may return nothing, so its signature does not say that 0 is false. It is,
/// unless the results are plainly something else: the values again, or positions in a container
/// that cannot refuse.
void spell_results_of_adds(HistoryData& history, const ContainerModel& model,
                           const Meanings& meanings) {
  const auto answers = [&](const Op& op) {
    const Signature* signature = op.result.is_null() ? nullptr : meanings[op.method];
    return signature != nullptr && op.result.type() != Value::Type::boolean &&
           (ContainerModel::adds(signature->verb) ||
            signature->verb == ContainerModel::kBlockingAdd);
  };
  bool any = false;
  bool echoes = true;
  bool other_numbers = false;
  bool only_zeros = true;
  for (const Op& op : history.ops) {
    if (op.arity != 1 || !answers(op)) continue;
    any = true;
    echoes &= op.result == op.args;
    only_zeros &= op.result == 0;
    other_numbers |= op.result.type() == Value::Type::number && op.result != 0 && op.result != 1;
  }
  if (!any || (echoes && !only_zeros) || (other_numbers && !model.spurious_full)) return;
  for (Op& op : history.ops) {
    if (answers(op)) spell_as_boolean(op);
  }
}

/// Whether the param is one of another model's only.
bool is_foreign(std::string_view param, const ModelType* own) {
  const auto has = [&](const ModelType& type) {
    return std::ranges::count(type.params, param) != 0;
  };
  return own != nullptr && !has(*own) && std::ranges::any_of(model_types(), has);
}

void merge_params(HistoryData& history, const ReadOptions& options) {
  for (const auto& [key, value] : members_of(options.params))
    history.params = with_member(history.params, key, value);
  if (history.model.empty()) history.model = infer_model(history, usages_in(history));
  if (history.params.type() != Value::Type::object) return;
  Members params = members_of(normalized_params(history.params));
  std::erase_if(params, [&](const auto& param) {
    const std::string_view name = param.first.as_string();
    if (!options.where_they_fit || options.params[name].is_null() ||
        !is_foreign(name, find_model(history.model)))
      return false;
    add_import_note(history, ImportNote::warning,
                    fmt::format("the {} model has no parameter '{}', so that was not applied.",
                                history.model, name));
    return true;
  });
  history.params = make_object(std::move(params));
}

}  // namespace

void apply_model(HistoryData& history, const ReadOptions& options) {
  // A reader that was given the model has applied it. The file's parameters belong to the file's
  // model.
  if (!options.model.empty() && !history.model_applied) {
    if (!history.model.empty() && find_model(options.model) != find_model(history.model))
      history.params = {};
    history.model = options.model;
  }
  merge_params(history, options);
  if (options.independent && !history.model_applied && !options.where_they_fit)
    throw Error(history.file + ": --independent is for Jepsen's formats only");

  std::unique_ptr<Model> model;
  try {
    model = make_model(history.model, history.params);
  } catch (const Error&) {
    return;  // The check reports it, unless it brings a model of its own.
  }
  const std::vector<Signature> signatures = model->signatures();
  Meanings meanings;
  for (const std::string& name : history.methods)
    meanings.push_back(is_unchecked(history.params, name) ? nullptr
                                                          : find_signature(signatures, name));
  if (const auto* container = dynamic_cast<const ContainerModel*>(model.get());
      container != nullptr && !container->capacity)
    spell_results_of_adds(history, *container, meanings);
  const auto boolean = [](const Signature* signature) {
    return signature != nullptr && signature->returns == Returns::boolean;
  };
  if (!options.nil_matches_any && std::ranges::none_of(meanings, boolean)) return;
  const ImportRules rules = import_rules(model->name());
  for (Op& op : history.ops) {
    const Signature* signature = meanings[op.method];
    if (boolean(signature)) spell_as_boolean(op);
    if (signature != nullptr && options.nil_matches_any && !op.pending)
      rules.forget_nil_reads(op, signature->verb);
  }
}

}  // namespace linpoint::detail
