#include "harness/orders/experiment.hpp"

#include "checker/base/text.hpp"
#include "harness/explore/child_side.hpp"
#include "harness/explore/document.hpp"
#include "harness/explore/on_fibers.hpp"
#include "harness/explore/race_warnings.hpp"
#include "harness/explore/shrink.hpp"
#include "harness/explore/unseen_writes.hpp"
#include "harness/hooks/blocks.hpp"
#include "harness/reach/reach.hpp"

namespace linpoint::detail {
namespace {

/// Leaves the runner with as few weakenings as still make the trial fail. The latest stay longest.
OrderChanges keep_only_culprits(Runner& runner, Counterexample& found, OrderChanges changes) {
  for (std::size_t i = 0; i < changes.size();) {
    OrderChanges rest = changes;
    rest.erase(rest.begin() + static_cast<std::ptrdiff_t>(i));
    runner.weaken(rest);
    const Counterexample without{found.trial, runner.repeat(found.trial)};
    if (without.result.failed() && runner.confirm(without)) {
      changes = std::move(rest);
      found = without;
      i = 0;
    } else {
      ++i;
    }
  }
  runner.weaken(changes);
  return changes;
}

Value unreached_lines(const SiteOrders& orders) {
  std::vector<Value> lines;
  const std::optional<Reached> reached = summarize_reached(reached_sites(), true);
  for (const Reached::Line& line : reached ? reached->lines : std::vector<Reached::Line>()) {
    if (line.atomics.total != 0 && !orders.has_run({line.file, line.line}))
      lines.push_back(make_array({line.file, line.line}));
  }
  return Value::array(lines);
}

SearchAnswer experiment_in_child(Runner& runner, const RunOptions& options,
                                 const OrderChanges& weakened, bool load_buffering,
                                 const Scenario* scenario) {
  record_blocks();
  runner.weaken(weakened);
  runner.list_sites();
  Rules rules = rules_for(runner.subject(), options);
  rules.load_buffering = load_buffering;
  Explorer explorer(runner, options,
                    {.rules = rules, .scenario = scenario, .always_weak = true, .proves = true});
  std::optional<Counterexample> found = explorer.next();
  SearchAnswer answer = search_summary(runner, explorer);
  if (found) {
    if (const auto pc = find_unseen_write(runner, found->trial)) {
      throw Error(
          "near " + short_place(*pc) +
          ", memory is written by code that explore cannot see, so orders cannot be judged");
    }
    const OrderChanges culprits = keep_only_culprits(runner, *found, weakened);
    const Counterexample shrunk = shrink(runner, *found);
    // Shrinking may have arrived at a failure that the source has by itself.
    runner.weaken({});
    const bool keeps_its_cause = culprits.empty() || !runner.repeat(shrunk.trial).failed();
    runner.weaken(culprits);
    const std::string history = document(
        runner, keeps_its_cause && runner.confirm(shrunk) ? shrunk : *found, explorer.schedules());
    if (history.empty()) throw Error("it does not repeat itself under one schedule");
    answer.history = history;
    const std::optional<Race>& delayed = runner.state().races.fulfilment();
    answer.buffered_a_load = delayed && delayed->kind == Race::load_then_store;
    return answer;
  }
  runner.journal().tally().checking = true;
  answer.warnings = memory_model_warnings(runner);
  OrderChanges sites;
  for (const OrderSite& site : runner.weakened().sites()) sites.push_back({site, site.order});
  answer.order_sites = changes_value(sites);
  answer.unreached_lines = unreached_lines(runner.weakened());
  answer.has_races = !runner.state().races.seen().empty();
  return answer;
}

}  // namespace

Experiment try_orders(const Definition& subject, const RunOptions& options,
                      const OrderChanges& weakened, bool load_buffering,
                      const OnProgress& on_progress) {
  const auto child = [&](Journal& journal, const RunOptions& own, const Scenario* scenario) {
    return experiment_in_child(make_runner(subject, journal), own, weakened, load_buffering,
                               scenario);
  };
  auto [report, answer] = search_and_report(subject, options, child, on_progress);
  Experiment done{std::move(report), std::nullopt};
  if (done.report.verdict == Verdict::violation) {
    const Value schedule = done.report.history->meta["schedule"];
    done.buffered_a_load = answer.buffered_a_load;
    if (!schedule.is_null()) done.culprits = changes_in(schedule["weakened"]);
    return done;
  }
  for (const OrderChange& ran : changes_in(answer.order_sites)) done.sites.push_back(ran.site);
  for (const Value line : answer.unreached_lines.items()) {
    done.unreached.push_back(
        {std::string(line.items()[0].as_string()), static_cast<int>(line.items()[1].as_int())});
  }
  done.has_races = answer.has_races;
  return done;
}

}  // namespace linpoint::detail
