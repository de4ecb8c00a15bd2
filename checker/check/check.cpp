#include "checker/check/check.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <ostream>

#include "checker/base/parallel.hpp"
#include "checker/base/text.hpp"
#include "checker/check/hints.hpp"
#include "checker/decide/decide.hpp"
#include "checker/explain/witness.hpp"
#include "checker/models/custom/model.hpp"
#include "checker/models/registry.hpp"
#include "checker/report/text.hpp"

namespace linpoint {
namespace detail {
namespace {

std::vector<std::string> what_made_it_hard(const Model& model, const BoundHistory& history,
                                           const HistoryDecision& decision) {
  const Timeline part(history, decision.part);
  const auto pending = static_cast<std::size_t>(std::ranges::count(part.last, part.size()));
  std::string shape =
      fmt::format("{}, up to {} of them open at once, {} pending",
                  counted(part.size(), "operation"), grouped(part.widest()), grouped(pending));
  if (part.tied()) shape += ", and tied stamps within threads";
  std::vector<std::string> reasons;
  if (part.size() < history.chronological.size()) {
    reasons.push_back(fmt::format("Key {} has {}.", brief(model.key(part.call(0))), shape));
  } else {
    reasons.push_back(fmt::format("The history has {}.", shape));
  }
  if (!decision.suspects.empty()) {
    const Index id = history.call_of(decision.suspects[0]);
    reasons.push_back(
        fmt::format("No order was found past #{} {}.", id, history.calls().data.call_text(id)));
  }
  reasons.push_back(fmt::format(
      "Try a larger {}, or record fewer threads, fewer pending operations or finer stamps.",
      decision.limit == Limit::memory ? "--max-memory" : "--timeout"));
  if (!model.advice().empty()) reasons.push_back(model.advice());
  return reasons;
}

Explanation undecided(const Model& model, const BoundHistory& history,
                      const HistoryDecision& decision) {
  if (interrupted) return {"", "interrupted", {}};
  if (decision.limit == Limit::none) {
    return {"",
            "no monitor applies to this history",
            {"Monitors take sets, mutexes, and containers in which no value is added twice. Use "
             "--engine auto."}};
  }
  return {
      "",
      fmt::format("the search ran out of {}", decision.limit == Limit::memory ? "memory" : "time"),
      what_made_it_hard(model, history, decision)};
}

}  // namespace

std::shared_ptr<const Model> model_of(const HistoryData& history) {
  try {
    return make_model(history.model, history.params);
  } catch (const Error& error) {
    if (history.file.empty()) throw;
    throw Error(fmt::format("{}: {}", history.file, error.what()));
  }
}

Report check_history(std::shared_ptr<const HistoryData> history, std::shared_ptr<const Model> model,
                     const CheckOptions& options) {
  const double start = now();
  const JobLimit limit(options.jobs);
  Report report;
  report.name = history->file;
  report.history = std::move(history);
  report.warnings = report.history->warnings;
  report.model = std::move(model);
  const Model& spec = *report.model;
  const BoundHistory bound = bind(*report.history, spec);
  Budget budget = budget_for(options);
  HistoryDecision decision = decide(spec, bound, options, budget);

  report.verdict = decision.verdict;
  report.engine = decision.engine;
  report.operations = report.history->ops.size();
  if (report.verdict == Verdict::violation) {
    budget.deadline = now() + std::clamp(30 * (now() - start), 3.0, 3.0 + options.timeout_seconds);
    Reducer reducer = make_reducer(spec, bound, budget);
    Witness& steps = report.witness_steps;
    steps = spec.reduce({std::move(decision.part), std::move(decision.suspects)}, reducer);
    if (steps.culprit == kNone) reducer.find_culprit(steps);
    report.witness = lifted_witness(bound, steps);
    report.explanation = spec.explain(bound, steps, decide_timeline);
    try_weaker_contracts(report, budget);
    blame_failed_write(report);
    suggest_initial_value(report, budget);
    explain_nil_read(report, bound, budget);
    if (!report.history->rival_models.empty()) {
      report.warnings.push_back(fmt::format(
          "the model was inferred from the operations' names. If this is a {}, give --model.",
          listed(report.history->rival_models, "or")));
    }
  } else if (report.verdict == Verdict::unknown) {
    report.explanation = undecided(spec, bound, decision);
  } else {
    if (options.linearization)
      report.linearization = lifted_order(bound, std::move(decision.order));
    report.overlapping = count_overlapping(bound);
  }
  add_warnings(report, bound.calls());
  report.seconds = now() - start;
  return report;
}

Result check_borrowed(const HistoryData& history,
                      const std::function<std::shared_ptr<const Model>()>& model,
                      const CheckOptions& options) {
  const std::shared_ptr<const HistoryData> borrowed(std::shared_ptr<void>(), &history);
  return to_result(
      or_error(history.file, false, [&] { return check_history(borrowed, model(), options); }));
}

Result check_with(const History& history, const UserModel& model, const CheckOptions& options) {
  const HistoryData& data = HistoryData::of(history);
  std::vector<CustomOperation> operations;
  for (const std::string& name : data.methods) operations.push_back({name});
  return check_borrowed(
      data, [&] { return make_custom(model, operations); }, options);
}

}  // namespace detail

Result check(const History& history, const CheckOptions& options) {
  const detail::HistoryData& data = detail::HistoryData::of(history);
  return detail::check_borrowed(
      data, [&] { return detail::model_of(data); }, options);
}

std::ostream& operator<<(std::ostream& out, const Result& result) { return out << result.text; }

}  // namespace linpoint
