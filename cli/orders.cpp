#include <fmt/core.h>

#include "checker/report/document.hpp"
#include "cli/run_options.hpp"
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
        subjects_option(patterns_),
        {"--time", "DURATION", "For each weakening of each site (default 1s)",
         [&o](auto& text) { o.seconds = parse_duration(text); }},
        {"--confirm", "DURATION", "For all the weakenings together (default: 4 times --time)",
         [this](auto& text) { audit_.confirm_seconds = parse_duration(text); }},
        {"--schedules", "N", "Stop each weakening after this many, if --time has not run out",
         [&o](auto& text) { o.rounds = parse_count(text, 1, UINT32_MAX); }},
        choice_option("--strategy", "NAME", {"auto", "exhaustive"},
                      "auto, or exhaustive to say up to which size a weaker order holds",
                      o.strategy),
        threads_option(o),
        ops_option(o, "schedule"),
        scenario_option(o),
        jobs_option(o),
        seed_option(o),
        save_option(o),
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
