#include "cli/output.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <cstring>
#include <numeric>

#include "checker/base/host.hpp"
#include "checker/base/text.hpp"
#include "checker/report/json.hpp"
#include "checker/report/source_place.hpp"
#include "checker/report/text.hpp"
#include "cli/log.hpp"

namespace linpoint::detail {

void print(std::string_view text, std::FILE* stream) {
  const SurvivesBrokenPipe survives;
  if (std::fwrite(text.data(), 1, text.size(), stream) == text.size() && std::fflush(stream) == 0 &&
      std::ferror(stream) == 0)
    return;
  if (errno != EPIPE)
    throw Error(fmt::format("cannot write to standard output: {}", std::strerror(errno)));
}

void Output::show(std::string_view text, std::FILE* stream) {
  try {
    if (!has_lost_output_) print(text, stream);
  } catch (const Error& error) {
    log_error(error.what());
    has_lost_output_ = true;
  }
}

void Output::declare(Options& options) {
  declare_json(options);
  for (const DocumentType& type : document_types()) {
    options.push_back({"--" + type.name, "FILE", type.help,
                       [this, &type](auto& path) { documents_.emplace_back(path, type.make()); }});
    options.back().shapes_result = false;
  }
}

void Output::declare_json(Options& options) {
  options.push_back({"--json", "", "Print one JSON object a line, and nothing else",
                     [this](auto&) { json_ = true; }});
  options.back().shapes_result = false;
}

void Output::progress(const std::string& line) {
  if (!is_terminal(stderr)) return;
  fmt::print(stderr, "\r{}\033[K", shortened(printable(line), 78));
  progress_shown_ = !line.empty();
}

OnProgress Output::progress_of(const std::string& name, double seconds, const std::string& round) {
  return [=, this, start = now()](const Tally& tally) {
    progress(fmt::format("{}: {:.0f} of {:g} s, {}", name, now() - start, seconds,
                         counted(tally.rounds, round)));
  };
}

void Output::add(const Report& report) {
  if (progress_shown_) progress("");
  ++totals_[static_cast<std::size_t>(report.verdict)];
  if (!report.command.empty()) commands_.push_back(report.command);
  for (const auto& [path, document] : documents_) document->add(report);
  if (json_) {
    show(json_report(report));
    for (const std::string& warning : report.warnings) log_warning(report.name + ": " + warning);
  } else if (report.verdict == Verdict::error) {
    log_error(report.explanation.headline);
  } else {
    show(text_report(report, wants_colour(stdout)));
  }
  const char* const actions = std::getenv("GITHUB_ACTIONS");
  if (actions != nullptr && std::string_view(actions) == "true")
    show(github_annotation(report), json_ ? stderr : stdout);
}

int Output::finish() {
  if (!json_ && std::accumulate(totals_.begin(), totals_.end(), std::size_t{0}) > 1) {
    show(fmt::format("\nIn all: {} linearizable, {}, {} undecided, {}\n",
                     total(Verdict::linearizable), counted(total(Verdict::violation), "violation"),
                     total(Verdict::unknown), counted(total(Verdict::error), "error")));
    if (!commands_.empty()) show("Check the failures again with:\n");
    for (const std::string& command : commands_) show("  " + printable(command) + "\n");
  }
  for (const auto& [path, document] : documents_) {
    try {
      write_document(path, document->text());
    } catch (const Error& error) {
      log_error(error.what());
      ++totals_[static_cast<std::size_t>(Verdict::error)];
    }
  }
  return exit_code();
}

int Output::exit_code() const {
  if (has_lost_output_) return kExitBadInput;
  if (total(Verdict::violation) != 0) return kExitViolation;
  if (total(Verdict::error) != 0) return kExitBadInput;
  return total(Verdict::unknown) != 0 ? kExitUndecided : kExitPass;
}

}  // namespace linpoint::detail
