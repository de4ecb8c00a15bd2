// One page for all inputs: their data as JSON, and the script in page/ that draws it.
#include <fmt/core.h>

#include <algorithm>

#include <nlohmann/json.hpp>

#include "checker/base/sorting.hpp"
#include "checker/base/text.hpp"
#include "checker/report/document.hpp"
#include "checker/report/layout.hpp"
#include "checker/report/page/embedded.hpp"
#include "checker/report/text.hpp"
#include "checker/report/trace.hpp"
#include "checker/report/window.hpp"

namespace linpoint::detail {
namespace {

using Json = nlohmann::json;

constexpr std::size_t kDataBytes = 2'400'000;  // For the timelines of all inputs together.
constexpr std::size_t kOutputLines = 100;
constexpr std::size_t kSourceLines = 8000;  // For their marked source.

Json printable_list(const std::vector<std::string>& texts) {
  Json list = Json::array();
  for (const std::string& text : texts) list.push_back(printable(text, true));
  return list;
}

Json operation_data(const HistoryData& history, Index id, const Layout::Bar& bar) {
  const Op& op = history.ops[id];
  std::vector<std::string> values;
  for (const Value value : op.arguments().first(std::min<std::size_t>(op.arguments().size(), 4)))
    values.push_back(brief(value));
  if (op.has_result) values.push_back(brief(op.result));
  // Stamps are text, because a script's numbers would round them.
  return {{"id", id},
          {"call", history.call_text(id)},
          {"values", values},
          {"row", bar.row},
          {"start", bar.start},
          {"end", bar.end},
          {"pending", op.pending},
          {"waiting", op.waiting},
          {"line", history.line_text(id)},
          {"stamps",
           fmt::format("{} to {}", op.invoke, op.pending ? "never" : std::to_string(op.response))}};
}

Json timeline_data(const Report& report, const Window& window, std::size_t most) {
  const Window::View view = window.view(most);
  // Drawn on a copy of what is shown, to which a write that was marked as failed can be added.
  HistoryData drawn;
  drawn.threads = report.history->threads;
  drawn.methods = report.history->methods;
  for (const Index id : view.ids) drawn.ops.push_back(report.history->ops[id]);
  if (report.failed_write) drawn.ops.push_back(report.failed_write->first);
  Indices order = iota(count(drawn.ops));
  std::ranges::stable_sort(order, {}, [&](Index i) { return drawn.ops[i].invoke; });
  const Layout layout(drawn, order);

  Indices witness = report.witness.ids;
  std::ranges::sort(witness);
  Json operations = Json::array();
  for (std::size_t k = 0; k < order.size(); ++k) {
    const Index i = order[k];
    if (i == view.ids.size()) {
      Json& ghost = operations.emplace_back(operation_data(drawn, i, layout.bars[k]));
      ghost.update({{"id", nullptr},
                    {"failed", true},
                    {"line", fmt::format("line {}", report.failed_write->second)}});
      continue;
    }
    const Index id = view.ids[i];
    Json& data = operations.emplace_back(operation_data(*report.history, id, layout.bars[k]));
    if (std::ranges::binary_search(witness, id)) data["witness"] = true;
    if (id == report.witness.culprit) data["culprit"] = true;
    if (view.skipped_before[i] != 0) data["skipped"] = view.skipped_before[i];
    if (const auto step = view.steps.find(id); step != view.steps.end()) {
      data.update({{"place", step->second.place}, {"state", printable(step->second.state)}});
    }
  }
  const bool one_key = report.model->keyed() && report.witness.culprit != kNone &&
                       report.history->ops[report.witness.culprit].arity != 0;
  return {{"operations", operations},
          {"oneKey", one_key},
          {"rows", layout.rows},
          {"total", report.history->ops.size()},
          {"shown", view.ids.size()},
          {"finalState", printable(view.final_state)},
          {"witnessOnly", window.witness_only()}};
}

Json trace_data(const HistoryData& history) {
  Json lines = Json::array();
  for (const TraceLine& line : Trace::of(history).lines) {
    const auto text = [](const std::string& full) { return printable(shortened(full, 160)); };
    lines.push_back({{"thread", line.thread},
                     {"id", line.operation == kNone ? Json() : Json(line.operation)},
                     {"step", line.step},
                     {"text", text(line.text)},
                     {"location", text(line.location)},
                     {"code", text(line.code)},
                     {"mark", text(line.mark)}});
    if (lines.size() == 300) break;
  }
  return lines;
}

/// JSON that cannot end its script element.
std::string embeddable(const Json& json) {
  std::string out;
  for (const char c : json.dump(-1, ' ', false, Json::error_handler_t::replace))
    c == '<' ? out += "\\u003c" : out += c;
  return out;
}

/// What the page calls the state as it steps through an order. Two models have names that do not
/// read as nouns there.
std::string state_noun(const Model& model) {
  return model.name() == "kv" || model.name() == "multi-register" ? "state" : model.noun();
}

class Html final : public Document {
 public:
  void add(const Report& report) override {
    Json data = {{"name", printable(report.name)},
                 {"verdict", verdict_name(report.verdict)},
                 {"headline", printable(headline(report), true)},
                 {"reasons", printable_list(report.explanation.reasons)},
                 {"warnings", printable_list(report.warnings)},
                 {"statistics", report.operations == 0 ? "" : printable(statistics(report))},
                 {"command", printable(report.command.empty() ? report.rerun : report.command)}};
    if (report.history && !report.history->ops.empty() && report.verdict != Verdict::unknown) {
      data["model"] = report.model->name();
      data["stateNoun"] = state_noun(*report.model);
      data["trace"] = trace_data(*report.history);
      if (!report.is_program) add_timeline(report, data);
      if (report.is_program)
        data["output"] = printable(last_lines(report.output, kOutputLines), true);
    }
    if (report.reached) add_source(*report.reached, data);
    reports_.push_back(embeddable(data));
    Report brief_report = report;
    brief_report.linearization.reset();
    plain_ += markup_escaped(text_report(brief_report));
  }

  std::string text() const override {
    return html_page(
        "linpoint report",
        fmt::format(
            "<main id=\"app\"></main>\n<noscript><pre>{}</pre></noscript>\n"
            "<script type=\"application/json\" id=\"data\">[{}]</script>\n<script>{}</script>",
            plain_, joined(reports_, ",\n"), kPageScript));
  }

 private:
  /// Each input takes a share of the room that is left, but a witness is always shown.
  void add_timeline(const Report& report, Json& data) {
    const bool failed = report.verdict == Verdict::violation;
    const std::size_t share =
        (kDataBytes - std::min(kDataBytes, used_)) / (failed || reports_.empty() ? 4 : 16);
    const Window window(report);
    for (const std::size_t most : {2000U, 300U, 40U}) {
      Json timeline = timeline_data(report, window, most);
      const std::size_t bytes = embeddable(timeline).size();
      if (bytes > share && !(failed && most == 40)) continue;
      used_ += bytes;
      data["timeline"] = std::move(timeline);
      return;
    }
    data["warnings"].push_back(
        "The timeline is left out to keep this page small. Check this file alone to see it.");
  }

  /// Each input may take a quarter of the lines that are left.
  void add_source(const Reached& reached, Json& data) {
    data["reached"] = reached_source(reached, source_room_ / 4);
    for (const Json& file : data["reached"]["files"])
      source_room_ -= std::min(source_room_, file["lines"].size());
  }

  std::vector<std::string> reports_;
  std::string plain_;
  std::size_t used_ = 0;
  std::size_t source_room_ = kSourceLines;
};

}  // namespace

std::unique_ptr<Document> make_html() { return std::make_unique<Html>(); }

}  // namespace linpoint::detail
