#include "harness/explore/child_side.hpp"

#include <fmt/core.h>

#include "checker/base/text.hpp"
#include "checker/formats/format.hpp"
#include "harness/explore/aba.hpp"
#include "harness/explore/shrink.hpp"
#include "harness/results/failed_round.hpp"
#include "harness/trace/story.hpp"

namespace linpoint::detail {
namespace {

constexpr std::uint64_t kSchedulesForAba = 150'000;

std::string fingerprint(const Runner& runner, const Tracer& tracer) {
  return fmt::format("{:016x}", tracer.fingerprint(runner.execution().memory().heap()));
}

/// Runs the failure once more with a tracer, and returns all that a report or a replay needs.
std::string document(Runner& runner, const Counterexample& failure) {
  const std::optional<RoundTrip> aba = find_aba(runner, failure);
  Tracer tracer;
  const RunResult result = runner.repeat(failure.trial, {.observers = {&tracer}});
  if (!result.failed()) return {};
  runner.journal().tally().checking = true;
  const auto history = last_round(runner.subject(), runner.journal(), {});
  Value& meta = history->meta;
  TracedRun run(runner.execution(), runner.journal(), tracer, *history,
                {runner.object(), runner.twin().destroy});
  if (result.stop != StopReason::finished)
    meta = with_member(meta, "finding", finding_value(tell_stop(run, result.stop)));
  if (aba)
    meta =
        with_member(meta, "cause", make_object({{"name", "aba"}, {"reason", tell_aba(run, *aba)}}));
  const std::vector<std::string> notes = tell_choices(run, failure.trial.schedule);
  if (!notes.empty())
    meta = with_member(meta, "notes", Value::array(std::vector<Value>(notes.begin(), notes.end())));
  if (!aba && result.illegal) mark_overwrite(run);
  meta = with_member(meta, "trace", interleaving(run).to_value());
  meta = with_trial(meta, runner.subject(), {failure.trial, fingerprint(runner, tracer)});
  return history_text(*history);
}

/// An operation that cannot finish alone may be one that cannot finish at all, which is worse.
Counterexample at_its_worst(Runner& runner, Counterexample failure) {
  if (failure.result.stop != StopReason::blocking || failure.result.illegal) return failure;
  Counterexample freed = failure;
  freed.trial.rules.test_claims = false;
  freed.result = runner.repeat(freed.trial);
  return freed.result.failed() && runner.confirm(freed) ? freed : failure;
}

Counterexample simplest(Runner& runner, const Counterexample& found) {
  const Counterexample failure = at_its_worst(runner, found);
  const Counterexample shrunk = shrink(runner, failure);
  return runner.confirm(shrunk) ? shrunk : failure;
}

/// Reused nodes fool plain re-reads as well as a CAS. A failure that shows the stale CAS says more.
Counterexample clearest(Runner& runner, Explorer& explorer, const Counterexample& first) {
  Counterexample best = simplest(runner, first);
  if (find_aba(runner, best) || !has_round_trip(runner, best)) return best;
  explorer.limit(kSchedulesForAba);
  for (int tries = 0; tries < 300; ++tries) {
    const std::optional<Counterexample> other = explorer.next();
    if (!other) break;
    if (find_aba(runner, *other)) return simplest(runner, *other);
  }
  return best;
}

}  // namespace

std::string explore_in_child(Runner& runner, const RunOptions& options, const SavedTrial* saved) {
  if (saved != nullptr) {
    Tracer tracer;
    const Counterexample again{saved->trial, runner.repeat(saved->trial, {.observers = {&tracer}})};
    if (again.result.failed() && fingerprint(runner, tracer) == saved->fingerprint &&
        runner.confirm(again)) {
      return make_object({{"history", document(runner, again)},
                          {"schedules", 1},
                          {"coverage", "the saved schedule"}})
          .dump();
    }
  }
  Explorer explorer(runner, options, saved != nullptr ? &saved->trial.scenario : nullptr);
  const std::optional<Counterexample> failure = explorer.next();
  const Tally& tally = runner.journal().tally();
  const std::vector<std::string> unseen = runner.unseen_methods();
  Members answer{{"schedules", tally.rounds.load()}, {"operations", tally.operations.load()},
                 {"coverage", explorer.coverage()},  {"misfit", saved != nullptr},
                 {"unseen", listed(unseen)},         {"incomplete", explorer.incomplete()}};
  if (!failure) return make_object(answer).dump();

  // Keep what was seen, in case it cannot be had again.
  const ChildExit seen =
      failure->result.illegal ? ChildExit{} : ChildExit{ChildExit::crashed, "crashed or got stuck"};
  const auto round = last_round(runner.subject(), runner.journal(), seen);
  round->meta = with_trial(round->meta, runner.subject(), {failure->trial, ""});
  const std::string first = history_text(*round);
  std::string history;
  if (runner.repeat(failure->trial).like(failure->result))
    history = document(runner, clearest(runner, explorer, *failure));
  if (history.empty()) {
    answer.emplace_back("warning",
                        "the subject does not repeat itself under one schedule, so there is no "
                        "trace. It may keep state in a prebuilt library.");
  }
  answer.emplace_back("history", history.empty() ? first : history);
  return make_object(answer).dump();
}

}  // namespace linpoint::detail
