#include "checker/check/hints.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "checker/base/text.hpp"
#include "checker/decide/decide.hpp"
#include "checker/formats/jepsen/models.hpp"
#include "checker/models/registry.hpp"

namespace linpoint::detail {
namespace {

Verdict verdict_under(Value params, const Report& report, Budget budget) {
  budget.steps = 100'000 + 30 * report.operations;  // It is only a hint.
  const auto model = make_model(report.model->name(), params);
  try {
    const BoundHistory bound =
        Binder(report.history->methods, *model, params).bind(*report.history);
    // Try the witness first, because it is small. If it still fails under the weaker model, so does
    // the whole history.
    const Witness& witness = report.witness_steps;
    if (params[kUncheckedParam] == report.history->params[kUncheckedParam] &&
        make_reducer(*model, bound, budget).fails(witness.ids, witness.cut))
      return Verdict::violation;
    if (budget.expired() && report.operations > 1000) return Verdict::unknown;
    return decide(*model, bound, {}, budget).verdict;
  } catch (const Error&) {
    return Verdict::unknown;
  }
}

/// "spurious=true and order=\"per-producer\""
std::string changes_text(Value params, const Report& report) {
  std::vector<std::string> changes;
  for (const auto& [key, value] : members_of(params)) {
    if (report.history->params[key.as_string()] != value)
      changes.push_back(fmt::format("{}={}", key.as_string(), value.dump()));
  }
  return listed(changes);
}

/// Suggests leaving calls such as `size` unchecked, if the history would then pass.
bool try_without_gauges(Report& report, const WeakerContracts& contracts, const Budget& budget) {
  const Value params = report.history->params;
  const std::vector<Signature> signatures = report.model->signatures();
  const std::span<const Value> already = params[kUncheckedParam].items();
  std::vector<Value> ignored(already.begin(), already.end());
  std::vector<std::string> names;
  // The culprit's own operation comes first, since it may be the only one at fault.
  std::vector<std::string> methods = report.history->methods;
  std::swap(methods[0], methods[report.history->ops[report.witness.culprit].method]);
  for (const std::string& method : methods) {
    const Signature* signature = find_signature(signatures, method);
    if (signature == nullptr || std::ranges::count(contracts.gauges, signature->verb) == 0 ||
        is_unchecked(params, method))
      continue;
    ignored.emplace_back(method);
    names.push_back(method);
    std::vector<Value> bases = {params};
    bases.insert(bases.end(), contracts.params.begin(), contracts.params.end());
    if (contracts.combined) bases.push_back(*contracts.combined);
    for (const Value base : bases) {
      const Value without = with_member(base, kUncheckedParam, Value::array(ignored));
      if (verdict_under(without, report, budget) != Verdict::linearizable) continue;
      report.weaker = {without};
      report.explanation.reasons.push_back(fmt::format(
          "No weaker contract excuses the results of {}. To run a call that is only an estimate, "
          "make it unchecked: this history would pass with {}.",
          listed(names), changes_text(without, report)));
      return true;
    }
  }
  return false;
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
  if (contracts.params.empty() && contracts.gauges.empty()) return;
  std::vector<Value>& weaker = report.weaker.emplace();
  Explanation& told = report.explanation;
  // A spurious contract would hide a lost value, but no user wants a container that loses them.
  if (told.kind == "lost" || told.kind == "lost-wakeup") return;

  bool undecided = false;
  const auto verdict = [&](Value params) {
    const Verdict found = verdict_under(params, report, budget);
    undecided |= found == Verdict::unknown;
    return found;
  };
  const auto passes = [&](Value params) { return verdict(params) == Verdict::linearizable; };
  const Verdict weakest = contracts.combined ? verdict(*contracts.combined) : Verdict::unknown;
  std::vector<std::string> phrases;
  for (std::size_t i = 0; i < contracts.params.size() && weakest != Verdict::violation; ++i) {
    if (!passes(contracts.params[i])) continue;
    if (i >= contracts.graded || weaker.empty())
      phrases.push_back(changes_text(contracts.params[i], report));
    weaker.push_back(contracts.params[i]);
  }
  // Giving up several promises is only worth a mention if giving up one was not enough.
  if (weaker.empty() && contracts.combined && weakest == Verdict::linearizable) {
    const auto mixture = std::ranges::find_if(contracts.mixtures, passes);
    weaker.push_back(mixture != contracts.mixtures.end() ? *mixture : *contracts.combined);
    phrases.push_back(changes_text(weaker.back(), report));
  }
  if (!phrases.empty()) {
    told.reasons.push_back(fmt::format("This history would pass under a weaker contract, with {}.",
                                       listed(phrases, "or")));
  } else if (!try_without_gauges(report, contracts, budget) && !undecided &&
             !contracts.params.empty()) {
    told.reasons.emplace_back("Declaring a weaker contract would not make this pass.");
  }
}

void suggest_initial_value(Report& report, const Budget& budget) {
  const HistoryData& history = *report.history;
  const ModelType* type = find_model(report.model->name());
  const auto has_hint = [](const std::string& reason) {
    return reason.find("--param initial") != std::string::npos;
  };
  if (history.file.empty() || !history.meta["subject"].is_null() || type == nullptr ||
      std::ranges::count(type->params, "initial") == 0 || !history.params["initial"].is_null() ||
      std::ranges::any_of(report.explanation.reasons, has_hint))
    return;
  const Value seen = history.ops[report.witness.culprit].result;
  if (seen != "" && seen != 0) return;
  const Value params = with_member(history.params, "initial", seen);
  if (type->name == "counter" || verdict_under(params, report, budget) == Verdict::violation)
    return;
  report.explanation.reasons.push_back(fmt::format(
      "What is unset reads as null here. If it starts as {}{}, give --param initial={}.",
      brief(seen), seen == "" ? ", as in Porcupine's kv model" : "", shell_quoted(brief(seen))));
}

void explain_nil_read(Report& report, const BoundHistory& bound, Budget budget) {
  const HistoryData& history = *report.history;
  const Model& model = *report.model;
  if (!history.model_applied) return;  // Only Jepsen's files go to Knossos.
  const ImportRules rules = import_rules(model.name());
  const auto forgetting = [&](Op op) {
    if (!op.pending) rules.forget_nil_reads(op, bound.calls().verbs[op.method]);
    return op;
  };
  const auto reads_nil = [&](Index id) {
    const Op& op = history.ops[id];
    const Op lenient = forgetting(op);
    return lenient.pending != op.pending || lenient.arguments().size() < op.arguments().size();
  };
  if (std::ranges::none_of(report.witness.ids, reads_nil)) return;
  HistoryData lenient = history;
  for (const Index id : bound.calls().chronological) lenient.ops[id] = forgetting(history.ops[id]);
  budget.steps = 100'000 + 30 * report.operations;
  const Verdict verdict = decide(model, bind(lenient, model), {}, budget).verdict;
  if (verdict == Verdict::violation) return;
  report.explanation.reasons.push_back(fmt::format(
      "A read of nil means unset here. Knossos lets it match any value, and so {} this history. "
      "--nil-matches-any does the same, which hides lost writes.",
      verdict == Verdict::linearizable ? "passes" : "may pass"));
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
