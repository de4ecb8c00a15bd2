#include "checker/formats/apply_model.hpp"

#include <algorithm>
#include <set>

#include "checker/base/text.hpp"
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
  if (op.result == true || op.result == false) return;
  const std::string word = lowercase(string_of(op.result));
  if (op.result == 1 || word == "true" || word == "1") op.result = true;
  if (op.result == 0 || word == "false" || word == "0") op.result = false;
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
  for (const auto& [key, value] : members_of(options.params))
    history.params = with_member(history.params, key, value);
  if (history.model.empty()) history.model = infer_model(history, usages_in(history));
  if (options.independent && !history.model_applied)
    throw Error(history.file + ": --independent is for Jepsen's formats only");

  std::unique_ptr<Model> model;
  try {
    model = make_model(history.model, history.params);
  } catch (const Error&) {
    return;  // The check reports it, unless it brings a model of its own.
  }
  const std::vector<Signature> signatures = model->signatures();
  std::vector<const Signature*> meanings;
  for (const std::string& name : history.methods)
    meanings.push_back(is_unchecked(history.params, name) ? nullptr
                                                          : find_signature(signatures, name));
  const auto boolean = [](const Signature* signature) {
    return signature != nullptr && signature->returns == Returns::boolean;
  };
  if (!options.nil_matches_any && std::ranges::none_of(meanings, boolean)) return;
  for (Op& op : history.ops) {
    const Signature* signature = meanings[op.method];
    if (boolean(signature)) spell_as_boolean(op);
    if (signature != nullptr && options.nil_matches_any && !op.pending)
      model->forget_nil_reads(op, signature->verb);
  }
}

}  // namespace linpoint::detail
