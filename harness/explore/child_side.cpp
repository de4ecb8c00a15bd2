#include "harness/explore/child_side.hpp"

#include <fmt/core.h>

#include "checker/formats/format.hpp"
#include "harness/explore/shrink.hpp"
#include "harness/results/failed_round.hpp"
#include "harness/trace/story.hpp"

namespace linpoint::detail {
namespace {

constexpr std::uint64_t kSchedulesForAba = 150'000;

std::string fingerprint(const Runner& runner, const Tracer& tracer) {
  return fmt::format("{:016x}", tracer.fingerprint(runner.scheduler().heap()));
}

/// Runs the failure once more with a tracer, and returns all that a report or a replay needs.
std::string document(Runner& runner, const Failure& failure) {
  const std::optional<Aba> aba = find_aba(runner, failure);
  Tracer tracer;
  const Outcome outcome = runner.repeat(failure.trial, {.tracer = &tracer});
  if (!outcome.failed()) return {};
  runner.journal().tally().checking = true;
  const auto history = last_round(runner.subject(), runner.journal(), {});
  Value& meta = history->meta;
  Run run(runner, tracer, *history);
  if (outcome.fault != Fault::none)
    meta = with_member(meta, "finding",
                       finding_value(tell_fault(run, runner.scheduler(), outcome.fault)));
  if (aba)
    meta =
        with_member(meta, "cause", make_object({{"name", "aba"}, {"reason", tell_aba(run, *aba)}}));
  if (!aba && outcome.illegal) mark_overwrite(run);
  meta = with_member(meta, "trace", interleaving(run).to_value());
  meta = with_trial(meta, runner.subject(), {failure.trial, fingerprint(runner, tracer)});
  return history_text(*history);
}

/// An operation that cannot finish alone may be one that cannot finish at all, which is worse.
Failure at_its_worst(Runner& runner, Failure failure) {
  if (failure.outcome.fault != Fault::blocking || failure.outcome.illegal) return failure;
  Failure freed = failure;
  freed.trial.test_claims = false;
  freed.outcome = runner.repeat(freed.trial);
  return freed.outcome.failed() && runner.confirm(freed.trial, freed.outcome) ? freed : failure;
}

Failure simplest(Runner& runner, const Failure& found) {
  const Failure failure = at_its_worst(runner, found);
  const Failure shrunk = shrink(runner, failure);
  return runner.confirm(shrunk.trial, shrunk.outcome) ? shrunk : failure;
}

/// Reused nodes fool plain re-reads as well as a CAS. A failure that shows the stale CAS says more.
Failure clearest(Runner& runner, Hunt& hunt, const Failure& first) {
  Failure best = simplest(runner, first);
  if (find_aba(runner, best) || !smells_of_aba(runner, best)) return best;
  hunt.limit(kSchedulesForAba);
  for (int tries = 0; tries < 300; ++tries) {
    const std::optional<Failure> other = hunt.next();
    if (!other) break;
    if (find_aba(runner, *other)) return simplest(runner, *other);
  }
  return best;
}

}  // namespace

std::string explore_in_child(Runner& runner, const RunOptions& options, const SavedTrial* saved) {
  if (saved != nullptr) {
    Tracer tracer;
    const Failure again{saved->trial, runner.repeat(saved->trial, {.tracer = &tracer})};
    if (again.outcome.failed() && fingerprint(runner, tracer) == saved->fingerprint &&
        runner.confirm(again.trial, again.outcome)) {
      return make_object({{"history", document(runner, again)},
                          {"schedules", 1},
                          {"coverage", "the saved schedule"}})
          .dump();
    }
  }
  Hunt hunt(runner, options, saved != nullptr ? &saved->trial.scenario : nullptr);
  const std::optional<Failure> failure = hunt.next();
  const Tally& tally = runner.journal().tally();
  Members answer{{"schedules", tally.rounds.load()},    {"operations", tally.operations.load()},
                 {"coverage", hunt.coverage()},         {"misfit", saved != nullptr},
                 {"blind", !runner.saw_switch_point()}, {"incomplete", hunt.incomplete()}};
  if (!failure) return make_object(answer).dump();

  // Keep what was seen, in case it cannot be had again.
  const ChildExit seen = failure->outcome.illegal
                             ? ChildExit{}
                             : ChildExit{ChildExit::crashed, "crashed or got stuck"};
  const auto round = last_round(runner.subject(), runner.journal(), seen);
  round->meta = with_trial(round->meta, runner.subject(), {failure->trial, ""});
  const std::string first = history_text(*round);
  std::string history;
  if (runner.repeat(failure->trial).like(failure->outcome))
    history = document(runner, clearest(runner, hunt, *failure));
  if (history.empty()) {
    answer.emplace_back("warning",
                        "the subject does not repeat itself under one schedule, so there is no "
                        "trace. It may keep state in a prebuilt library.");
  }
  answer.emplace_back("history", history.empty() ? first : history);
  return make_object(answer).dump();
}

}  // namespace linpoint::detail
