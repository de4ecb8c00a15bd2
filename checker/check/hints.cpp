#include "checker/check/hints.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "checker/base/text.hpp"
#include "checker/decide/decide.hpp"
#include "checker/models/registry.hpp"

namespace linpoint::detail {
namespace {

Verdict verdict_under(Value params, const Report& report, Budget budget) {
  budget.steps = 100'000 + 30 * report.operations;  // It is only a hint.
  const auto model = make_model(report.model->name(), params);
  try {
    const BoundHistory bound = bind(*report.history, *model);
    // Try the witness first, because it is small. If it still fails under the weaker model, so does
    // the whole history.
    if (make_reducer(*model, bound, budget).fails(report.witness.ids, report.witness.cut))
      return Verdict::violation;
    return decide(*model, bound, {}, budget).verdict;
  } catch (const Error&) {
    return Verdict::unknown;
  }
}

/// Whether `reader` saw what `writer` would have stored: its last argument, under the same key.
bool saw(const Report& report, const Op& reader, const Op& writer) {
  const std::span<const Value> wrote = writer.arguments();
  const std::span<const Value> asked = reader.arguments();
  const bool keyed = report.model->keyed();
  if (wrote.size() < (keyed ? 2U : 1U) || (keyed && (asked.empty() || asked[0] != wrote[0])))
    return false;
  return wrote.back() == (asked.size() >= 2 ? asked[asked.size() - 2] : reader.result);
}

}  // namespace

void try_weaker_contracts(Report& report, const Budget& budget) {
  const WeakerContracts contracts = report.model->weaker_contracts();
  std::vector<Value> candidates = contracts.params;
  if (contracts.combined) candidates.push_back(*contracts.combined);
  if (candidates.empty()) return;
  report.weaker.emplace();
  bool undecided = false;
  std::vector<std::string> phrases;
  for (const Value params : candidates) {
    // Giving up every promise is only worth a mention if giving up one was not enough.
    if (params == contracts.combined && !phrases.empty()) break;
    const Verdict verdict = verdict_under(params, report, budget);
    undecided |= verdict == Verdict::unknown;
    if (verdict != Verdict::linearizable) continue;
    report.weaker->push_back(params);
    std::vector<std::string> changes;
    for (const auto& [key, value] : members_of(params)) {
      if (report.history->params[key.as_string()] != value)
        changes.push_back(fmt::format("{}={}", key.as_string(), value.dump()));
    }
    phrases.push_back(listed(changes));
  }
  Explanation& told = report.explanation;
  if (!phrases.empty()) {
    told.reasons.push_back(fmt::format(
        "This history would pass under a weaker contract, with {}{}.", listed(phrases, "or"),
        told.kind == "lost" ? ", though the value would still be missing" : ""));
  } else if (!undecided && !contracts.none_helps.empty()) {
    told.reasons.push_back(contracts.none_helps);
  }
}

void note_ignored_results(Report& report, const BoundHistory& bound) {
  for (std::string& warning : report.model->unchecked_results(bound))
    report.warnings.push_back(std::move(warning));
  for (const Signature& signature : report.model->signatures()) {
    if (signature.returns != Returns::nothing || signature.arity == kAnyArity) continue;
    const auto answered = [&](const Op& op) {
      const bool echo = op.result == op.args || op.result.type() != Value::Type::number;
      return bound.verbs[op.method] == signature.verb && !op.pending && !echo;
    };
    if (std::ranges::none_of(bound.data.ops, answered)) continue;
    report.warnings.push_back(
        fmt::format("{} returns nothing in the {} model, so its results were not checked.",
                    signature.name, report.model->name()));
  }
}

void blame_failed_write(Report& report) {
  const HistoryData& history = *report.history;
  const Op& reader = history.ops[report.witness.culprit];
  const std::size_t plain_arity = report.model->keyed() ? 2 : 1;
  for (auto entry = history.failed.rbegin(); entry != history.failed.rend(); ++entry) {
    const auto& [writer, line] = *entry;
    if (writer.invoke > reader.response || !saw(report, reader, writer)) continue;
    // A CAS fails all the time, so it is only worth a mention if nothing else wrote the value.
    if (writer.arguments().size() > plain_arity && report.explanation.kind != "phantom") continue;
    report.explanation.reasons.push_back(
        fmt::format("The {} of {} on thread {} is marked :fail on line {}, which means that it did "
                    "not happen. If it may have taken effect, it should have been :info.",
                    history.methods[writer.method], brief(writer.arguments().back()),
                    brief(history.threads[writer.thread]), line));
    report.failed_write = *entry;
    return;
  }
}

}  // namespace linpoint::detail
