#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "checker/base/text.hpp"
#include "checker/report/document.hpp"
#include "cli/log.hpp"
#include "cli/run_options.hpp"
#include "cli/subject_command.hpp"
#include "cli/values.hpp"
#include "harness/subject/registry.hpp"
#include "harness/throughput/tables.hpp"

namespace linpoint::detail {
namespace {

class Bench final : public Command {
 public:
  Bench() {
    name = "bench";
    summary = "Measure subjects' throughput beside a single lock; nothing is checked";
    examples = {"bench 'queue/*'",
                "bench 'set/*' --threads 1,2,4 --contains 0,90 --html sets.html"};
    options = {
        subjects_option(patterns_),
        {"--threads", "N,...", "Thread counts (default: powers of two, to twice the cores)",
         [this](auto& text) { threads_ = parse_counts(text, 1, kMostThreads); }},
        {"--contains", "PERCENT,...", "For sets and maps, the shares of lookups (default 0,50,90)",
         [this](auto& text) { shares_ = parse_counts(text, 0, 100); }},
        {"--keys", "N", "For sets and maps, how many keys (default 64)",
         [this](auto& text) { timing_.keys = static_cast<int>(parse_count(text, 1, 1'000'000)); }},
        {"--time", "DURATION", "For each repeat (default 100ms)",
         [this](auto& text) { timing_.seconds = parse_duration(text); }},
        {"--repeats", "N", "After one warm-up (default 5)",
         [this](auto& text) { timing_.repeats = static_cast<int>(parse_count(text, 1, 1000)); }},
        {"--baseline", "SUBJECT", "What to compare with (default: the model's single-lock subject)",
         [this](auto& text) { baseline_ = find_subjects(text)[0]; }},
        {"--html", "FILE", "Also write a page of plots", [this](auto& text) { html_ = text; }},
        {"--csv", "FILE", "Also write CSV", [this](auto& text) { csv_ = text; }},
    };
    output_.declare_json(options);
    for (unsigned threads = 1; threads <= std::min(2 * core_count(), 64U); threads *= 2)
      threads_.push_back(static_cast<int>(threads));
  }

  int run() override {
    for (const Definition* subject : resolve_subjects(patterns_, output_)) {
      const Definition* baseline =
          baseline_ != nullptr ? baseline_ : baseline_for(subject->model_name);
      if (baseline != nullptr && baseline->model_name != subject->model_name) baseline = nullptr;
      if (baseline != nullptr) report(*baseline, baseline);
      report(*subject, baseline);
    }
    if (!output_.json() && !all_.empty()) {
      print(fmt::format(
          "\nMedians of {} of {:g} s on {}. The spread is from the slowest to the fastest.\n",
          counted(static_cast<std::uint64_t>(timing_.repeats), "run"), timing_.seconds,
          counted(core_count(), "core")));
    }
    if (!html_.empty()) write_document(html_, rates_page(all_, timing_));
    if (!csv_.empty()) write_document(csv_, rates_csv(all_));
    const int code = output_.exit_code();
    return code == kExitPass && interrupted ? kExitUndecided : code;
  }

 private:
  /// A subject that cannot have a thread count gets the nearest one.
  std::vector<Load> loads(const Definition& subject) const {
    std::vector<Load> all;
    for (const int share : shares_) {
      for (const int threads : threads_) {
        const Load load{subject.allowed_threads(threads),
                        has_lookups(subject) ? std::optional(share) : std::nullopt};
        if (std::ranges::count(all, load) == 0) all.push_back(load);
      }
    }
    return all;
  }

  /// Each subject is measured once under each load.
  std::optional<Rate> rate(const Definition& subject, const Load& load) {
    std::vector<Rate>& known = rates_[&subject];
    if (const auto found = std::ranges::find(known, load, &Rate::load); found != known.end())
      return *found;
    if (interrupted || subject.allowed_threads(load.threads) != load.threads) return std::nullopt;
    output_.progress(fmt::format("{}: {}", subject.name,
                                 counted(static_cast<std::uint64_t>(load.threads), "thread")));
    const std::optional<Rate> measured = measure(subject, load, timing_);
    if (measured) known.push_back(*measured);
    return measured;
  }

  void report(const Definition& subject, const Definition* baseline) {
    if (interrupted || std::ranges::count(reported_, &subject) != 0) return;
    reported_.push_back(&subject);
    if (!subject.optimized)
      log_warning(subject.name + " was compiled without optimization, so its figures mean little");
    Measured measured{
        subject.name, subject.model_name, baseline != nullptr ? baseline->name : "", {}};
    const Report failure = or_error(subject.name, true, [&] {
      try {
        for (const Load& load : loads(subject)) {
          std::optional<Rate> own = rate(subject, load);
          const std::optional<Rate> other =
              baseline != nullptr ? rate(*baseline, load) : std::nullopt;
          if (own && other) own->relative = own->median / other->median;
          if (own) measured.rates.push_back(*own);
        }
      } catch (const SubjectFailed& failed) {
        return failed.report;
      }
      return Report();
    });
    if (!failure.explanation.headline.empty()) return output_.add(failure);
    output_.progress("");
    print(output_.json() ? rates_json(measured) : rates_text(measured));
    all_.push_back(std::move(measured));
  }

  std::vector<std::string> patterns_;
  std::vector<int> threads_;
  std::vector<int> shares_{0, 50, 90};
  Timing timing_;
  const Definition* baseline_ = nullptr;
  std::string html_;
  std::string csv_;
  Output output_;
  std::map<const Definition*, std::vector<Rate>> rates_;
  std::vector<const Definition*> reported_;
  std::vector<Measured> all_;
};

}  // namespace

std::unique_ptr<Command> bench_command() { return std::make_unique<Bench>(); }

}  // namespace linpoint::detail
