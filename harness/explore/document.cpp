#include "harness/explore/document.hpp"

#include <fmt/core.h>

#include "checker/formats/format.hpp"
#include "harness/explore/aba.hpp"
#include "harness/explore/fix.hpp"
#include "harness/explore/known_failures.hpp"
#include "harness/explore/one_preemption.hpp"
#include "harness/explore/stronger_models.hpp"
#include "harness/record/standstill.hpp"
#include "harness/results/failed_round.hpp"
#include "harness/trace/wakeups.hpp"

namespace linpoint::detail {
namespace {

std::string fingerprint(const Runner& runner, const Tracer& tracer) {
  return fmt::format("{:016x}", tracer.fingerprint(runner.state().memory.heap()));
}

/// What the history cannot show.
std::optional<Explanation> finding_of(TracedRun& run, const Definition& subject,
                                      const RunResult& result) {
  if (result.stop != StopReason::finished) return for_subject(subject, tell_stop(run, result.stop));
  if (result.racy && !result.illegal) return tell_race(run, *run.state.races.failure());
  return std::nullopt;
}

std::optional<SavedTrial::Stop> step_of_race(const Runner& runner, const RunResult& result) {
  const std::optional<Race>& race = runner.state().races.failure();
  if (!race || race->kind == Race::hand_over || result.illegal ||
      result.stop != StopReason::finished)
    return std::nullopt;
  return {{race->second.thread, race->second.step, race->kind == Race::with_free}};
}

/// The first operation that waits for good with no reason to, or kNone.
Index wrongly_waiting(const Runner& runner, const TracedRun& run) {
  const Definition& subject = runner.subject();
  const std::int64_t held = values_held(subject, runner.journal());
  for (Index id = 0; id < run.history.ops.size(); ++id) {
    const Op& op = run.history.ops[id];
    if (op.waiting && !must_wait(subject, subject.methods[op.method], held)) return id;
  }
  return kNone;
}

/// The last operation that added a value for a waiting take, or made room for a waiting add.
Index last_provider(const Runner& runner, const TracedRun& run, Index sleeper) {
  const std::vector<Method>& methods = runner.subject().methods;
  const bool wants_room = methods[run.history.ops[sleeper].method].role == Role::add;
  const std::span<const Record> records = runner.journal().records();
  Index last = kNone;
  for (std::size_t i = 0; i < records.size(); ++i) {
    const std::int64_t moved = values_moved(methods[records[i].method], records[i]);
    if ((wants_room ? moved < 0 : moved > 0) &&
        (last == kNone || run.history.ops[run.ids[i]].response > run.history.ops[last].response))
      last = run.ids[i];
  }
  return last;
}

}  // namespace

std::string document(Runner& runner, const Counterexample& found, std::uint64_t schedules_to_find,
                     const std::vector<std::string>& suppressions, bool may_replace) {
  const OrderChanges& weakened = runner.weakened().wanted();
  const Consistency needs = needs_of(runner, found);
  const bool weak = found.needs_memory_model() || !weakened.empty();
  const std::optional<RoundTrip> aba = weak ? std::nullopt : find_aba(runner, found);
  std::optional<Counterexample> simpler;
  const std::optional<OrderFix> fix =
      weak && weakened.empty()
          ? find_fix(runner, found, schedules_to_find, may_replace ? &simpler : nullptr)
          : std::nullopt;
  if (simpler) return document(runner, shrunk(runner, *simpler), schedules_to_find, suppressions);
  Tracer tracer;
  Outliner outliner;
  const RunResult result =
      runner.repeat(found.trial, {.observers = {&tracer, &outliner}, .notes_waits = true});
  if (!result.failed()) return {};

  runner.journal().tally().checking = true;
  const Definition& subject = runner.subject();
  const auto history = last_round(subject, runner.journal(), {});
  TracedRun run(runner.state(), runner.journal(), tracer, *history,
                subject.is_program ? Root{} : Root{runner.object(), runner.twin().destroy});
  const auto add = [&](std::string_view key, Value value) {
    history->meta = with_member(history->meta, key, value);
  };
  std::vector<std::string> notes = tell_anomalies(run);
  const Index sleeper = wrongly_waiting(runner, run);
  if (sleeper != kNone) {
    const std::vector<std::string> told =
        tell_lost_wakeup(run, sleeper, last_provider(runner, run, sleeper));
    notes.insert(notes.begin(), told.begin(), told.end());
  } else if (const auto finding = finding_of(run, subject, result)) {
    add("finding", finding_value(*finding));
  }
  if (aba) add("cause", make_object({{"name", "aba"}, {"reason", tell_aba(run, *aba)}}));
  if (fix) add("cause", tell_fix(run, *fix));
  if (!weakened.empty()) {
    add("cause", tell_weakening(run, weakened));
  } else if (weak && !fix) {
    if (std::ranges::any_of(run.events,
                            [](const Event& event) { return event.anomaly.has_value(); })) {
      add("cause", tell_no_fix(run, needs));
    } else if (needs != Consistency::sc) {
      notes.emplace_back(kNoOrdersHelp);
    }
  }
  std::ranges::copy(tell_choices(run, found.trial.schedule), std::back_inserter(notes));
  if (subject.is_program && runner.state().clock.longest_delay() >= kMillisecond)
    notes.push_back(tell_delay(run));
  if (!notes.empty()) add("notes", Value::array(std::vector<Value>(notes.begin(), notes.end())));
  if (!aba && !weak && result.illegal && sleeper == kNone) mark_overwrite(run);
  add("trace", (subject.is_program ? program_story(run) : interleaving(run)).to_value());
  if (run.place) add("place", make_object({{"file", run.place->path}, {"line", run.place->line}}));
  add("needs",
      make_object({{"model", name_of(needs)},
                   {"reason", weakened.empty() ? tell_needs(needs, found.trial.schedule) : ""}}));
  add("signature", signature_of(runner, result));
  history->meta = with_trial(history->meta, subject,
                             {found.trial, fingerprint(runner, tracer), schedules_to_find, weakened,
                              suppressions, outliner.outline(), step_of_race(runner, result)});
  return history_text(*history);
}

std::optional<Counterexample> fails_as_saved(Runner& runner, const SavedTrial& saved) {
  Tracer tracer;
  const Counterexample again{saved.trial, runner.repeat(saved.trial, {.observers = {&tracer}})};
  // A whole program's steps may differ a little with its process id or its environment.
  const bool fits = runner.forks() || fingerprint(runner, tracer) == saved.fingerprint;
  if (again.result.failed() && fits && runner.confirm(again)) return again;
  return std::nullopt;
}

std::optional<Counterexample> fails_when_followed(Runner& runner, const SavedTrial& saved) {
  Counterexample again{saved.trial, {}};
  if (!saved.outline.empty() && !saved.trial.rules.future_read) {
    Follower follower(saved.outline, saved.trial.schedule);
    hold_back_fairness(again.trial.rules);
    again.result = runner.run_once(again.trial, follower, {.observers = {&follower}});
  }
  if (!again.result.failed()) again = {saved.trial, runner.repeat(saved.trial)};
  return again.result.failed() && runner.confirm(again) ? std::optional(again) : std::nullopt;
}

}  // namespace linpoint::detail
