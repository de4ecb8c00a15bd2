#include "checker/report/json.hpp"

#include <nlohmann/json.hpp>

#include "checker/base/text.hpp"

namespace linpoint::detail {
namespace {

constexpr std::size_t kLinesOfOutput = 1000;

}  // namespace

std::string json_report(const Report& report) {
  nlohmann::ordered_json line;
  line[report.is_subject ? "subject" : "file"] = report.name;
  line["verdict"] = verdict_name(report.verdict);
  const Explanation& told = report.explanation;
  if (report.verdict == Verdict::violation) {
    line["kind"] = told.kind;
    if (!report.cause.empty()) line["cause"] = report.cause;
    for (const Fix& fix : report.fix)
      line["fix"].push_back(
          {{"file", fix.file}, {"line", fix.line}, {"from", fix.from}, {"to", fix.to}});
    line["witness"] = report.witness.ids;
    if (!report.needs.empty()) line["needs"] = report.needs;
    if (report.weaker)
      line["passes_with"] = nlohmann::ordered_json::parse(Value::array(*report.weaker).dump());
  }
  if (!told.headline.empty()) {
    line["message"] =
        told.headline + (told.reasons.empty() ? "" : ". " + joined(told.reasons, " "));
  } else if (report.operations == 0) {
    line["message"] = "no operations, so nothing was checked";
  }
  if (report.linearization) line["linearization"] = *report.linearization;
  if (report.verdict != Verdict::error) {
    if (report.model) line["model"] = report.model->name();
    line["operations"] = report.operations;
    if (report.verdict == Verdict::linearizable) line["overlapping"] = report.overlapping;
    line["seconds"] = std::round(report.seconds * 1e6) / 1e6;
    line["engine"] = report.engine;
  }
  if (report.seed) line["seed"] = *report.seed;
  if (report.rounds) line["schedules"] = *report.rounds;
  if (!report.coverage.empty()) line["coverage"] = report.coverage;
  if (report.latest_novelty != 0) line["last_new"] = report.latest_novelty;
  if (report.suppressed != 0) line["suppressed"] = report.suppressed;
  if (!report.scenario.empty()) line["scenario"] = report.scenario;
  if (report.reached) line["reached"] = reached_json(*report.reached);
  if (!report.output.empty()) line["output"] = last_lines(report.output, kLinesOfOutput);
  if (!report.saved.empty()) line["saved"] = report.saved;
  if (!report.warnings.empty()) line["warnings"] = report.warnings;
  return line.dump(-1, ' ', true, nlohmann::json::error_handler_t::replace) + "\n";
}

}  // namespace linpoint::detail
