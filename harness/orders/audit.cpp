#include "harness/orders/audit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>

#include "checker/base/text.hpp"

namespace linpoint::detail {
namespace {

constexpr int kStepsToConfirm = 4;
constexpr int kStepsAlone = 2;

class Auditor {
 public:
  Auditor(const Definition& subject, const AuditOptions& options)
      : subject_(subject), options_(options), run_(settled(options.run)), seeds_(*run_.seed) {}

  Audit run() {
    const double start = now();
    Experiment survey = search({}, 2, "as it is");
    audit_.baseline = std::move(survey.report);
    if (passes()) {
      // A weakening that only adds a data race is undefined behaviour, whatever comes of it here.
      if (!survey.has_races && run_.races == "auto") run_.races = "strict", chose_strict_ = true;
      audit_.unreached = std::move(survey.unreached);
      add_sites(survey.sites);
      do {
        while (next_ < audit_.sites.size() && goes_on()) descend(next_++);
        confirm();
      } while (next_ < audit_.sites.size() && goes_on());
    }
    finish();
    audit_.seconds = now() - start;
    return std::move(audit_);
  }

 private:
  bool passes() const { return audit_.baseline.verdict == Verdict::linearizable; }
  bool goes_on() const { return passes() && !interrupted; }

  /// A later search may reach sites that the first did not.
  void add_sites(const std::vector<OrderSite>& sites) {
    for (const OrderSite& site : sites) {
      if (std::ranges::count(audit_.sites, site, &SiteVerdict::site) != 0) continue;
      audit_.sites.push_back(
          {site, site.weaker(site.order).empty() ? SiteVerdict::relaxed : SiteVerdict::undecided});
    }
  }

  SiteVerdict& verdict_on(const OrderSite& site) {
    return *std::ranges::find(audit_.sites, site, &SiteVerdict::site);
  }

  /// `length` is in steps' worth of time. With a `scenario`, only that is tried.
  Experiment search(const OrderChanges& weakened, double length, const std::string& what,
                    const std::string& scenario = {}) {
    RunOptions own = run_;
    if (!scenario.empty()) own.scenario = scenario, own.threads = own.ops = 0;
    if (is_proving_) own.strategy = "exhaustive";
    own.seconds *= length;
    own.rounds = static_cast<std::uint64_t>(static_cast<double>(own.rounds) * length);
    if (searches_++ != 0) own.seed = seeds_.below(1'000'000U);
    const auto show = [&](const Tally& tally) {
      if (options_.show_progress)
        options_.show_progress(fmt::format("{}, {}", what, counted(tally.rounds, "schedule")));
    };
    return try_orders(subject_, own, weakened, load_buffering_ && !weakened.empty(), show);
  }

  enum class Outcome { passed, withdrawn, again };

  /// Searches with `weakened`, and acts on a failure.
  Outcome test(const OrderChanges& weakened, double length, const std::string& what,
               const std::string& scenario = {}) {
    Experiment done = search(weakened, length, what, scenario);
    if (done.report.verdict == Verdict::linearizable) {
      for (const OrderChange& change : weakened) schedules_[change] += *done.report.rounds;
      if (!scenario.empty()) return Outcome::passed;
      add_sites(done.sites);
      std::erase_if(audit_.unreached, [&](const debuginfo::SourceLine& line) {
        return std::ranges::count(done.unreached, line) == 0;
      });
      coverage_ = done.report.coverage;
      return Outcome::passed;
    }
    if (is_proving_ && done.report.verdict == Verdict::unknown) {
      coverage_.clear();
      return Outcome::passed;
    }
    if (done.culprits && done.culprits->empty()) {
      // The subject fails by itself, but perhaps only under rules that explore does not have.
      if (done.buffered_a_load && std::exchange(load_buffering_, false)) return Outcome::again;
      if (done.report.explanation.kind == "data-race" && std::exchange(chose_strict_, false)) {
        run_.races = "auto";
        return Outcome::again;
      }
      audit_.baseline = std::move(done.report);
      return Outcome::withdrawn;
    }
    // Without a rerun, the latest weakening is the likeliest cause.
    OrderChanges culprits = done.culprits.value_or(weakened);
    const OrderChange blamed = culprits.back();
    culprits.pop_back();
    if (done.report.verdict == Verdict::violation) {
      verdict_on(blamed.site)
          .failures.push_back({blamed.to, done.report.explanation, done.report.saved, culprits});
      failing_scenarios_[blamed.site] = done.report.scenario;
    }
    if (std::erase(accepted_, blamed) != 0) {
      // The site goes back to the order before, which has also passed with the others.
      const auto site = std::ranges::find(audit_.sites, blamed.site, &SiteVerdict::site);
      revisit_.push_back(static_cast<std::size_t>(site - audit_.sites.begin()));
    }
    return blamed == weakened.back() ? Outcome::withdrawn : Outcome::again;
  }

  /// The latest accepted order of each site, in the order of acceptance.
  OrderChanges in_force(const OrderChanges& steps) const {
    OrderChanges changes;
    for (const OrderChange& step : steps) {
      std::erase_if(changes, [&](const OrderChange& c) { return c.site == step.site; });
      changes.push_back(step);
    }
    return changes;
  }

  Order order_of(const OrderSite& site) const {
    const OrderChanges changes = in_force(accepted_);
    const auto found = std::ranges::find(changes, site, &OrderChange::site);
    return found != changes.end() ? found->to : site.order;
  }

  std::string describe(const OrderChange& step) const {
    return fmt::format("site {} of {}, {} as {}", next_, audit_.sites.size(),
                       short_place(step.site.source), order_name(step.to));
  }

  bool accepts(const OrderChange& step) {
    if (std::ranges::count(tried_, step) != 0) return false;
    tried_.push_back(step);
    Outcome outcome = Outcome::again;
    while (outcome == Outcome::again && goes_on()) {
      OrderChanges steps = accepted_;
      steps.push_back(step);
      outcome = test(in_force(steps), 1, describe(step));
    }
    if (outcome == Outcome::passed) accepted_.push_back(step);
    return outcome == Outcome::passed;
  }

  /// Weakens one site for as long as that passes, and then any site that lost a step meanwhile.
  void descend(std::size_t first) {
    for (revisit_.push_back(first); !revisit_.empty() && goes_on();) {
      const OrderSite site = audit_.sites[revisit_.back()].site;
      revisit_.pop_back();
      const auto passes_as = [&](Order order) { return accepts({site, order}); };
      while (std::ranges::any_of(site.weaker(order_of(site)), passes_as)) {
      }
      if (order_of(site) == site.order) try_alone(site);
    }
  }

  /// An order is not called needed for a failure that other weakenings had a part in. But that
  /// failure's scenario is the best place to look for one of its own.
  void try_alone(const OrderSite& site) {
    for (const Order order : site.weaker(site.order)) {
      const OrderChange step{site, order};
      if (fails_alone(verdict_on(site), order)) continue;
      const auto passes_in = [&](const std::string& scenario) {
        Outcome outcome = Outcome::again;
        while (outcome == Outcome::again && goes_on())
          outcome = test({step}, kStepsAlone, describe(step) + " alone", scenario);
        return outcome == Outcome::passed;
      };
      const std::string known = failing_scenarios_[site];
      if ((known.empty() || passes_in(known)) && passes_in("")) verdict_on(site).weaker = order;
    }
  }

  static bool fails_alone(const SiteVerdict& verdict, Order order) {
    return std::ranges::any_of(verdict.failures, [&](const SiteVerdict::Failure& failure) {
      return failure.order == order && failure.together_with.empty();
    });
  }

  /// True unless it fails, even if the time is too short for the smallest size.
  bool is_proved(double length) {
    is_proving_ = true;
    const Outcome outcome = test(in_force(accepted_), length, "every execution of small scenarios");
    is_proving_ = false;
    audit_.proof = outcome == Outcome::passed ? coverage_ : "";
    return outcome == Outcome::passed;
  }

  void confirm() {
    const double length =
        options_.confirm_seconds != 0 ? options_.confirm_seconds / run_.seconds : kStepsToConfirm;
    audit_.coverage.clear();
    while (!accepted_.empty() && goes_on() && audit_.coverage.empty()) {
      if (test(in_force(accepted_), length, "all weakenings together") == Outcome::passed) {
        const std::string sampled = coverage_;
        if (run_.strategy == "exhaustive" || is_proved(length)) audit_.coverage = sampled;
      }
      if (audit_.coverage.empty() && !revisit_.empty()) {
        descend(revisit_.back());
      }
    }
  }

  void finish() {
    audit_.strict = run_.races == "strict";
    audit_.load_buffering = load_buffering_;
    if (!passes()) return audit_.sites.clear();
    for (SiteVerdict& verdict : audit_.sites) {
      const OrderSite& site = verdict.site;
      if (verdict.status == SiteVerdict::relaxed) continue;
      // Only a set that has been confirmed is on offer.
      verdict.offered = order_of(site) != site.order && !audit_.coverage.empty();
      if (order_of(site) != site.order) verdict.weaker = order_of(site);
      if (verdict.weaker) {
        verdict.status = SiteVerdict::no_failure_found;
        verdict.schedules = schedules_[{site, *verdict.weaker}];
      } else if (std::ranges::all_of(site.weaker(site.order),
                                     [&](Order order) { return fails_alone(verdict, order); })) {
        verdict.status = SiteVerdict::needed;
        std::erase_if(verdict.failures, [](const auto& f) { return !f.together_with.empty(); });
      }
    }
    std::ranges::sort(audit_.sites, {}, &SiteVerdict::site);
  }

  const Definition& subject_;
  const AuditOptions& options_;
  RunOptions run_;
  Random seeds_;
  Audit audit_;
  bool chose_strict_ = false;
  bool load_buffering_ = true;
  bool is_proving_ = false;
  std::uint64_t searches_ = 0;
  std::size_t next_ = 0;  // The first site that has not had its turn.
  std::vector<std::size_t> revisit_;
  OrderChanges accepted_;  // Each step that stands, the latest last.
  OrderChanges tried_;
  std::map<OrderChange, std::uint64_t> schedules_;
  std::map<OrderSite, std::string> failing_scenarios_;  // The latest of each.
  std::string coverage_;                                // Of the latest pass.
};

}  // namespace

OrderChanges Audit::offered() const {
  OrderChanges changes;
  for (const SiteVerdict& verdict : sites) {
    if (verdict.offered) changes.push_back({verdict.site, *verdict.weaker});
  }
  return changes;
}

Audit audit_orders(const Definition& subject, const AuditOptions& options) {
  if (subject.memory != "c++") {
    throw Error(
        fmt::format(R"({}: it is declared memory("{}"), under which few orders make a difference)",
                    subject.name, subject.memory));
  }
  return Auditor(subject, options).run();
}

}  // namespace linpoint::detail
