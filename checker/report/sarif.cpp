// SARIF 2.1.0. A failure is a result, with its trace as a flow for each thread. An input that has
// no verdict is a notification, and makes the invocation unsuccessful.
#include <fmt/core.h>

#include <map>
#include <nlohmann/json.hpp>

#include "checker/base/text.hpp"
#include "checker/report/document.hpp"
#include "checker/report/source_place.hpp"
#include "checker/report/text.hpp"

namespace linpoint::detail {
namespace {

using SarifJson = nlohmann::ordered_json;

std::string uri_of(const std::string& path) {
  std::string uri = path.starts_with('/') ? "file://" : "";
  for (const char c : path) {
    const auto byte = static_cast<unsigned char>(c);
    const bool is_plain =
        std::isalnum(byte) != 0 || std::string_view("/-._~").find(c) != std::string_view::npos;
    uri += is_plain ? std::string(1, c) : fmt::format("%{:02X}", byte);
  }
  return uri;
}

SarifJson location_of(const SourcePlace& place) {
  if (place.file.empty()) return SarifJson::object();
  SarifJson physical = {{"artifactLocation", {{"uri", uri_of(place.file)}}}};
  physical["region"]["startLine"] = std::max(place.line, 1);
  return {{"physicalLocation", physical}};
}

SarifJson message_of(const std::string& text) { return {{"text", printable(text, true)}}; }

SarifJson thread_flows(const Trace& trace) {
  std::map<int, SarifJson> steps;
  int order = 0;
  for (const TraceLine& line : trace.lines) {
    if (line.file.empty()) continue;
    SarifJson location = location_of(place_of(line));
    location["message"] = message_of(line.text + (line.mark.empty() ? "" : " <- " + line.mark));
    steps[line.thread].push_back({{"location", location},
                                  {"executionOrder", ++order},
                                  {"importance", line.mark.empty() ? "important" : "essential"}});
  }
  SarifJson flows = SarifJson::array();
  for (const auto& [thread, locations] : steps)
    flows.push_back({{"id", fmt::format("thread {}", thread)}, {"locations", locations}});
  return flows;
}

class Sarif final : public Document {
 public:
  void add(const Report& report) override {
    const std::string told = report.name + ": " + headline(report);
    if (report.verdict == Verdict::violation) {
      add_failure(report, told);
    } else if (report.verdict != Verdict::linearizable) {
      notifications_.push_back({{"level", report.verdict == Verdict::error ? "error" : "warning"},
                                {"message", message_of(told)}});
    }
  }

  std::string text() const override {
    SarifJson run;
    run["tool"]["driver"] = {{"name", "linpoint"}, {"rules", rules_}};
    run["invocations"].push_back({{"executionSuccessful", notifications_.empty()},
                                  {"toolExecutionNotifications", notifications_}});
    run["results"] = results_;
    const SarifJson log = {{"$schema",
                            "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/"
                            "sarif-schema-2.1.0.json"},
                           {"version", "2.1.0"},
                           {"runs", SarifJson::array({run})}};
    return log.dump(2, ' ', true, SarifJson::error_handler_t::replace) + "\n";
  }

 private:
  void add_failure(const Report& report, const std::string& told) {
    const std::string& kind = report.explanation.kind;
    if (std::ranges::none_of(rules_, [&](const SarifJson& rule) { return rule["id"] == kind; }))
      rules_.push_back(
          {{"id", kind},
           {"shortDescription", message_of("A concurrency failure of the kind " + kind)}});
    SarifJson result = {
        {"ruleId", kind},
        {"level", "error"},
        {"message", message_of(told + ". " + joined(report.explanation.reasons, " "))}};
    SarifJson location = location_of(place_of(report));
    location["logicalLocations"].push_back({{"name", report.name}});
    result["locations"].push_back(location);
    if (const SarifJson flows = thread_flows(report.history ? Trace::of(*report.history) : Trace());
        !flows.empty())
      result["codeFlows"].push_back({{"threadFlows", flows}});
    if (!report.needs.empty()) result["properties"]["needs"] = report.needs;
    if (!report.command.empty()) result["properties"]["replay"] = report.command;
    results_.push_back(std::move(result));
  }

  SarifJson rules_ = SarifJson::array();
  SarifJson results_ = SarifJson::array();
  SarifJson notifications_ = SarifJson::array();
};

}  // namespace

std::unique_ptr<Document> make_sarif() { return std::make_unique<Sarif>(); }

}  // namespace linpoint::detail
