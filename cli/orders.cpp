#include <fmt/core.h>

#include "checker/report/document.hpp"
#include "cli/subject_command.hpp"
#include "cli/values.hpp"
#include "harness/orders/tables.hpp"

namespace linpoint::detail {
namespace {

class Orders final : public Command {
 public:
  Orders() {
    name = "orders";
    summary = "Find out which memory orders a subject needs, by running it with weaker ones";
    examples = {"orders queue/spsc-ring", "orders 'stack/*' --time 5s --html orders.html"};
    RunOptions& o = audit_.run;
    o.seconds = 1;
    options = {
        {"SUBJECT", "", "Names, or globs such as 'queue/*'",
         [this](auto& text) { patterns_.push_back(text); }, true, true},
        {"--time", "DURATION", "For each weakening of each site (default 1s)",
         [&o](auto& text) { o.seconds = parse_duration(text); }},
        {"--confirm", "DURATION", "For all the weakenings together (default: 4 times --time)",
         [this](auto& text) { audit_.confirm_seconds = parse_duration(text); }},
        {"--schedules", "N", "Stop each weakening after this many, if --time has not run out",
         [&o](auto& text) { o.rounds = parse_count(text, 1, UINT32_MAX); }},
        {"--strategy", "NAME", "auto, or exhaustive to say up to which size a weaker order holds",
         [&o](auto& text) {
           const std::vector<std::string> names{"auto", "exhaustive"};
           o.strategy = names[parse_choice(text, names)];
         }},
        {"--threads", "N", "Threads (default: varied)",
         [&o](auto& text) { o.threads = static_cast<int>(parse_count(text, 1, kMostThreads)); }},
        {"--ops", "N", "Operations for each thread in a schedule (default: varied)",
         [&o](auto& text) { o.ops = static_cast<int>(parse_count(text, 1, INT32_MAX)); }},
        {"--scenario", "CALLS", "Try only this, as in 'push(1); pop() push(2) | pop()'",
         [&o](auto& text) { o.scenario = text; }},
        {"--jobs", "N", "Processes that search side by side (default 1)",
         [&o](auto& text) { o.jobs = static_cast<int>(parse_count(text, 1, kMostJobs)); }},
        {"--seed", "N", "Repeat an earlier run's choices (default: random)",
         [&o](auto& text) { o.seed = parse_count(text, 0, UINT64_MAX); }},
        {"--save", "DIR", "Where failures go (default linpoint-failures)",
         [&o](auto& text) { o.save = text; }},
        {"--html", "FILE", "Also write a page", [this](auto& text) { html_ = text; }},
    };
    output_.declare_json(options);
  }

  int run() override {
    std::vector<Audit> audits;
    for (const Definition* subject : resolve_subjects(patterns_, output_)) {
      if (interrupted) break;
      audit_.show_progress = [&](const std::string& text) {
        output_.progress(subject->name + ": " + text);
      };
      Audit& audit = audits.emplace_back();
      audit.baseline = or_error(subject->name, true, [&] {
        audit = audit_orders(*subject, audit_);
        return audit.baseline;
      });
      output_.progress("");
      if (audits.size() > 1 && !output_.json()) print("\n");
      if (audit.baseline.verdict == Verdict::linearizable) {
        print(output_.json() ? orders_json(audit) : orders_text(audit));
        continue;
      }
      if (audit.baseline.verdict == Verdict::violation)
        audit.baseline.warnings.emplace_back("it fails with its own orders, so none was audited.");
      output_.add(audit.baseline);
    }
    if (!html_.empty()) write_document(html_, orders_page(audits));
    const int code = output_.exit_code();
    return code == kExitPass && interrupted ? kExitUndecided : code;
  }

 private:
  std::vector<std::string> patterns_;
  AuditOptions audit_;
  std::string html_;
  Output output_;
};

}  // namespace

std::unique_ptr<Command> orders_command() { return std::make_unique<Orders>(); }

}  // namespace linpoint::detail
