#include "checker/check/hints.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "checker/base/text.hpp"
#include "checker/formats/shared/import_notes.hpp"
#include "checker/models/custom/model.hpp"

namespace linpoint::detail {
namespace {

/// Whether a result says no more than that the call was done.
bool merely_acknowledges(const Op& op) {
  if (op.result.is_null() || op.result == true || op.result == op.args) return true;
  return op.result.type() == Value::Type::string && lowercase(op.result.as_string()) == "ok";
}

/// Whether the model gives a meaning to this result of a call that need not have one.
bool is_understood(const Signature& signature, Value result, const std::string& model) {
  if (signature.name == "txn") return result.type() == Value::Type::array;
  if (signature.returns == Returns::nothing) return false;
  if (model == "kv" || signature.name.ends_with("_many")) return true;  // They see to their own.
  const std::string word =
      lowercase(result.type() == Value::Type::string ? string_of(result) : result.dump());
  if (word == "true" || word == "1") return true;
  return result == false || (model == "mutex" && (word == "false" || word == "0"));
}

void warn_of_ignored_results(Report& report, const BoundHistory& bound) {
  const Model& model = *report.model;
  for (std::string& warning : model.unchecked_results(bound))
    report.warnings.push_back(std::move(warning));
  const std::vector<Signature> signatures = model.signatures();
  std::vector<const Signature*> suspects;  // By method; null once there is nothing to look for.
  for (const std::string& method : bound.data.methods) {
    const Signature* signature = find_signature(signatures, method);
    const bool optional = signature != nullptr && (signature->returns == Returns::nothing ||
                                                   signature->returns == Returns::unchecked);
    suspects.push_back(optional && !is_unchecked(bound.data.params, method) ? signature : nullptr);
  }
  const std::string name = model.name();
  for (const Op& op : bound.data.ops) {
    const Signature* signature = suspects[op.method];
    if (signature == nullptr || op.pending || merely_acknowledges(op) ||
        is_understood(*signature, op.result, name))
      continue;
    report.warnings.push_back(fmt::format(
        "{} returns {} in the {} model, so its results were not checked, such as {}.",
        signature->name, signature->returns == Returns::nothing ? "nothing" : "true or false", name,
        brief(op.result)));
    std::ranges::replace(suspects, signature, nullptr);
  }
}

}  // namespace

void add_warnings(Report& report, const BoundHistory& bound) {
  const auto add = [&](ImportNote kind) {
    std::ranges::move(import_notes(bound.data, kind), std::back_inserter(report.warnings));
  };
  add(ImportNote::warning);
  if (report.verdict == Verdict::violation) add(ImportNote::doubt);
  if (bound.chronological.empty() && !bound.data.ops.empty())
    report.warnings.emplace_back("every operation is unchecked, so nothing was checked.");
  // In a file, an ignored result may be what makes a false alarm, as a write's error code can.
  const bool recorded_by_us = bound.data.file.empty() || !bound.data.meta["subject"].is_null();
  const bool custom = report.model->name() == kCustomModel;
  if (!custom && (report.verdict == Verdict::linearizable || !recorded_by_us))
    warn_of_ignored_results(report, bound);
}

}  // namespace linpoint::detail
