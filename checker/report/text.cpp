#include "checker/report/text.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "checker/base/text.hpp"
#include "checker/report/trace.hpp"

namespace linpoint::detail {
namespace {

std::string label(Verdict verdict, bool colour) {
  constexpr const char* kWords[] = {"PASS", "FAIL", "UNKNOWN", "ERROR"};
  constexpr int kColours[] = {32, 31, 33, 31};
  const auto i = static_cast<std::size_t>(verdict);
  return colour ? fmt::format("\033[1;{}m{}\033[0m", kColours[i], kWords[i]) : kWords[i];
}

/// Later lines start with a bar, so that they cannot pass for a verdict of ours.
std::string with_line_breaks(std::string_view text) {
  std::string out;
  for (const char c : printable(text, true)) out += c == '\n' ? "\n    | " : std::string(1, c);
  return out;
}

std::string output_text(std::string_view output) {
  constexpr std::size_t kLinesShown = 20;
  constexpr std::size_t kLongestLine = 200;
  if (trimmed(output).empty()) return {};
  std::string_view rest = last_lines(output, kLinesShown);
  std::string out = rest.size() == output.size() ? "  Its output:\n" : "  The end of its output:\n";
  while (!rest.empty()) {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    out += (line.empty() ? "    |" : "    | ") + shortened(printable(line), kLongestLine) + "\n";
    rest.remove_prefix(std::min(line.size() + 1, rest.size()));
  }
  return out;
}

}  // namespace

std::string headline(const Report& report) {
  const Explanation& told = report.explanation;
  if (report.verdict == Verdict::violation) {
    return fmt::format("{} ({}{})", told.headline, told.kind,
                       report.cause == "aba"           ? ", by ABA"
                       : report.cause == "weak-memory" ? ", by weak memory"
                                                       : "");
  }
  if (report.verdict != Verdict::linearizable) return told.headline;
  if (report.is_program) return "no failure" + report.extent;
  return report.operations == 0 ? "no operations, so nothing was checked"
                                : "linearizable" + report.extent;
}

std::string statistics(const Report& report) {
  std::string text = counted(report.operations, "operation");
  if (report.verdict == Verdict::linearizable) {
    text += fmt::format(", {}% of them concurrent", 100 * report.overlapping / report.operations);
  }
  if (!report.coverage.empty())
    text = report.is_program ? report.coverage : text + "; " + report.coverage;
  if (report.latest_novelty != 0)
    text += "; last new behaviour in schedule " + grouped(report.latest_novelty);
  if (report.suppressed != 0)
    text += fmt::format("; {} suppressed", counted(report.suppressed, "failure"));
  if (!report.rounds)
    text += fmt::format("; {} model; method: {}", report.model->name(), report.engine);
  if (report.seed) text += fmt::format("; seed {}", *report.seed);
  return text + fmt::format("; {:.2f} s", report.seconds);
}

std::string text_report(const Report& report, bool colour) {
  std::string out = label(report.verdict, colour) + " ";
  // An error's message names its file already.
  if (!report.name.empty() &&
      !(report.verdict == Verdict::error && headline(report).starts_with(report.name))) {
    out += printable(report.name) + ": ";
  }
  // A program's own message may have several lines. A history's values are quoted on one.
  out += (report.rounds ? with_line_breaks(headline(report)) : printable(headline(report))) + "\n";
  const Trace trace = report.history && report.rounds ? Trace::of(*report.history) : Trace();
  if (!trace.lines.empty()) {
    out += "\n" + (report.is_program ? "" : scenario_text(*report.history, trace) + "\n") +
           trace_text(trace) + "\n";
  } else if (!report.witness.ids.empty() && !report.is_program) {
    out += "\n" + witness_diagram(*report.history, report.witness) + "\n";
  }
  for (const std::string& reason : report.explanation.reasons)
    out += report.rounds && reason.find('\n') != std::string::npos
               ? "  " + with_line_breaks(reason) + "\n"
               : wrapped(reason);
  out += output_text(report.output);
  if (report.operations != 0) out += wrapped(statistics(report));
  if (report.reached) out += wrapped(reached_text(*report.reached));
  if (report.linearization) {
    std::string order = "Order:";
    for (const Index id : *report.linearization) order += fmt::format(" {}", id);
    out += wrapped(order);
  }
  for (const std::string& warning : report.warnings) out += wrapped("Warning: " + warning);
  if (!report.scenario.empty())
    out += "  Explore this scenario alone with:\n    --scenario " +
           printable(shell_quoted(report.scenario)) + "\n";
  if (!report.command.empty())
    out += "  Check it again with:\n    " + printable(report.command) + "\n";
  return out;
}

Result to_result(const Report& report) {
  Result result;
  result.verdict = report.verdict;
  result.kind = report.explanation.kind;
  result.cause = report.cause;
  result.fix = report.fix;
  result.needs = report.needs;
  result.witness.assign(report.witness.ids.begin(), report.witness.ids.end());
  if (report.linearization) {
    result.linearization.assign(report.linearization->begin(), report.linearization->end());
  }
  result.operations = report.operations;
  result.seconds = report.seconds;
  result.engine = report.engine;
  result.saved = report.saved;
  result.text = text_report(report);
  return result;
}

}  // namespace linpoint::detail
