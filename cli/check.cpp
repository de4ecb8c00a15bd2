#include "checker/check/check.hpp"

#include <fmt/core.h>

#include <mutex>

#include "checker/base/parallel.hpp"
#include "checker/base/text.hpp"
#include "cli/files.hpp"
#include "cli/output.hpp"
#include "cli/shard.hpp"
#include "cli/values.hpp"
#include "harness/subject/registry.hpp"

namespace linpoint::detail {
namespace {

class Check final : public Command {
 public:
  Check() {
    name = "check";
    summary = "Check saved histories";
    examples = {"check history.json", "check histories/ --json",
                "check - --model queue --param capacity=4 < history.json"};
    options = {{"FILE", "", "Files, folders, or - for standard input",
                [this](auto& text) { paths_.push_back(text); }, true, true}};
    declare_read_options(options, read_);
    options.insert(
        options.end(),
        {
            {"--engine", "NAME", "auto, search or monitor",
             [this](auto& text) {
               check_.engine =
                   static_cast<Engine>(parse_choice(text, {"auto", "search", "monitor"}));
             }},
            {"--timeout", "DURATION", "For each file (default 60s)",
             [this](auto& text) { check_.timeout_seconds = parse_duration(text); }},
            {"--max-memory", "SIZE", "For the search, such as 500M (default: half of what is free)",
             [this](auto& text) { check_.max_memory = parse_size(text); }},
            {"--jobs", "N",
             "Threads for files, keys and long histories (default: one for each core)",
             [this](auto& text) {
               check_.jobs = static_cast<unsigned>(parse_count(text, 1, 4096));
             }},
            {"--linearization", "", "Give a legal order for each pass",
             [this](auto&) { check_.linearization = true; }},
        });
    shard_.declare(options);
    output_.declare(options);
  }

  int run() override {
    const std::vector<std::string> files = shard_.share(expand_folders(paths_));
    const unsigned cores = check_.jobs != 0 ? check_.jobs : core_count();
    const unsigned jobs = std::clamp(count(files), 1U, cores);
    CheckOptions each = check_;
    each.max_memory = std::max<std::size_t>(1, budget_for(check_).memory / jobs);

    // Reports are printed in the order of the files, each as soon as those before it are.
    std::vector<std::optional<Report>> reports(files.size());
    std::size_t printed = 0;
    std::mutex mutex;
    parallel_for(files.size(), jobs, [&](std::size_t i) {
      Report report = or_error(files[i], false, [&] { return check_file(files[i], each); });
      report.rerun = rerun(files[i]);
      const std::lock_guard lock(mutex);
      reports[i] = std::move(report);
      for (; printed < files.size() && reports[printed]; reports[printed++].reset()) {
        output_.add(*reports[printed]);
      }
    });
    return output_.finish();
  }

 private:
  Report check_file(const std::string& path, const CheckOptions& each) const {
    if (interrupted) {
      Report skipped;
      skipped.name = path;
      skipped.explanation.headline = "interrupted before it was checked";
      return skipped;
    }
    const JobLimit limit(each.jobs);
    const auto history = std::make_shared<const HistoryData>(read_one_of(paths_, path, read_));
    Report report = check_history(history, model_for(*history), each);
    const Value finding = history->meta["finding"]["kind"];
    if (report.verdict == Verdict::linearizable && !finding.is_null()) {
      report.warnings.push_back(fmt::format(
          "this run ended in a failure that its history cannot show ({}); 'replay' reports it.",
          brief(finding)));
    }
    return report;
  }

  std::vector<std::string> paths_;
  ReadOptions read_;
  CheckOptions check_;
  Shard shard_;
  Output output_;
};

}  // namespace

std::unique_ptr<Command> check_command() { return std::make_unique<Check>(); }

}  // namespace linpoint::detail
