#include "harness/explore/saved.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "checker/base/text.hpp"

namespace linpoint::detail {
namespace {

constexpr int kScheduleVersion = 3;

template <class Range, class Convert>
Value array_of(const Range& range, Convert convert) {
  std::vector<Value> items;
  std::ranges::transform(range, std::back_inserter(items), convert);
  return Value::array(items);
}

Value steps_value(const Definition& subject, const Steps& steps) {
  return array_of(steps, [&](const Step& step) {
    const Method& method = subject.methods[step.method];
    std::vector<Value> items{method.name};
    items.insert(items.end(), step.args.begin(), step.args.end());
    return Value::array(items);
  });
}

Steps steps_in(const Definition& subject, Value list) {
  Steps steps;
  for (const Value call : list.items()) {
    const std::span<const Value> items = call.items();
    const auto method = std::ranges::find_if(subject.methods, [&](const Method& m) {
      return (m.adds_batch() ? items.size() > 1 : items.size() == m.domains.size() + 1) &&
             items[0] == m.name;
    });
    if (method == subject.methods.end())
      throw Error(fmt::format("{} has no operation {}", subject.name, brief(call)));
    Step& step = steps.emplace_back();
    step.method = static_cast<std::uint32_t>(method - subject.methods.begin());
    std::ranges::transform(items.subspan(1), std::back_inserter(step.args), &Value::as_int);
  }
  return steps;
}

/// ["turn", thread, steps], without the steps if unlimited; or [kind, thread, step, part, answer].
Value choice_value(const Choice& choice) {
  const Value name = kChoiceNames[static_cast<std::size_t>(choice.kind)];
  if (!choice.is_turn())
    return make_array({name, choice.thread, choice.step, choice.part, choice.value});
  return choice.is_preemption() ? make_array({name, choice.thread, choice.value})
                                : make_array({name, choice.thread});
}

/// `numbers` are those that follow the kind's name. `whole` is for the message.
Choice choice_in(ChoiceKind kind, std::span<const Value> numbers, int threads, Value whole) {
  const auto number = [&](std::size_t i, std::int64_t least, std::int64_t most) {
    const auto found = i < numbers.size() ? int_of(numbers[i]) : std::nullopt;
    if (!found || *found < least || *found > most)
      throw Error(fmt::format("{} is not a {}", brief(whole),
                              kind == ChoiceKind::turn ? "turn" : "choice"));
    return *found;
  };
  const auto small = [&](std::size_t i, std::int64_t least) {
    return static_cast<std::uint32_t>(number(i, least, UINT32_MAX));
  };
  const auto thread = static_cast<int>(number(0, 0, threads - 1));
  if (kind == ChoiceKind::turn)
    return Choice::of({thread, numbers.size() > 1 ? small(1, 1) : Turn::kUnlimited});
  return {kind, thread, small(1, 0), small(2, 0),
          static_cast<std::uint64_t>(number(3, 1, INT64_MAX))};
}

/// Version 1 has only turns, and was made before assembly, stacks or thread-local variables could
/// be switch points.
void read_version_1(Value schedule, Trial& trial) {
  trial.rules.as_version_1 = true;
  const auto threads = static_cast<int>(trial.scenario.threads.size());
  for (const Value turn : schedule["turns"].items())
    trial.schedule.push_back(choice_in(ChoiceKind::turn, turn.items(), threads, turn));
}

/// [thread, step, offset, size, value...], with the value as two signed words.
Value future_read_value(const std::optional<FutureRead>& read) {
  if (!read) return {};
  return make_array({read->thread, read->step, read->offset, read->size,
                     static_cast<std::int64_t>(read->value[0]),
                     static_cast<std::int64_t>(read->value[1])});
}

std::optional<FutureRead> future_read_in(Value saved) {
  if (saved.is_null()) return std::nullopt;
  const std::span<const Value> items = saved.items();
  const auto within = [&](std::size_t i, std::int64_t most) {
    return items[i].as_int() >= 0 && items[i].as_int() <= most;
  };
  if (items.size() != 6 || !within(0, kMostLogicalThreads - 1) || !within(1, INT32_MAX) ||
      !within(2, INT32_MAX) || !within(3, sizeof(Contents)))
    throw Error(fmt::format("{} is not a read of a later write", brief(saved)));
  const auto small = [&](std::size_t i) { return static_cast<std::uint32_t>(items[i].as_int()); };
  const auto word = [&](std::size_t i) { return static_cast<std::uint64_t>(items[i].as_int()); };
  return FutureRead{static_cast<int>(small(0)), small(1), small(2), small(3), {word(4), word(5)}};
}

void read_version_2(Value schedule, Trial& trial) {
  const auto* const races = std::ranges::find(kRacePolicyNames, string_of(schedule["races"]));
  if (races == kRacePolicyNames.end())
    throw Error(fmt::format("{} is not a policy for races", brief(schedule["races"])));
  trial.rules.races = static_cast<RacePolicy>(races - kRacePolicyNames.begin());
  const auto steps = [&](const char* key) {
    return static_cast<std::uint32_t>(
        std::clamp<std::int64_t>(int_of(schedule[key]).value_or(0), 0, 1 << 24));
  };
  trial.rules.fairness_delay = {steps("spinning_steps"), steps("stalled_steps")};
  trial.rules.total_store_order = schedule["memory"] == "x86";
  trial.rules.stale_reads = schedule["memory"] == "c++" || trial.rules.total_store_order;
  trial.rules.future_read = future_read_in(schedule["future_read"]);
  trial.rules.sharing = {schedule["shared_stacks"] == true,
                         schedule["shared_thread_locals"] == true};
  trial.rules.any_seq_cst_order = schedule["any_seq_cst_order"] == true;
  trial.rules.pauses_at_joins = schedule["pauses_at_joins"] == true;
  trial.rules.insists = schedule["insists"] == true;
  trial.rules.as_version_1 = schedule["as_version_1"] == true;
  for (const Value choice : schedule["choices"].items()) {
    const std::span<const Value> items = choice.items();
    const auto* const name =
        std::ranges::find(kChoiceNames, items.empty() ? "" : string_of(items[0]));
    if (name == kChoiceNames.end()) throw Error(fmt::format("{} is not a choice", brief(choice)));
    trial.schedule.push_back(choice_in(static_cast<ChoiceKind>(name - kChoiceNames.begin()),
                                       items.subspan(1), kMostLogicalThreads, choice));
  }
}

/// Version 3 adds the timing. Before it, a sleep only yielded, and fewer library calls were steps.
void read_version_3(Value schedule, Rules& rules) {
  rules.as_version_2 = schedule["version"] != 3 || schedule["as_version_2"] == true;
  if (schedule["version"] != 3) return;
  const auto delay = [&](const char* key) {
    const std::optional<std::int64_t> nanoseconds = int_of(schedule[key]);
    if (!nanoseconds || *nanoseconds < 0)
      throw Error(fmt::format("{} is not a delay, for \"{}\"", brief(schedule[key]), key));
    return *nanoseconds;
  };
  rules.timing = {delay("delay_for_timeout"), delay("delay_for_sleep"),
                  schedule["sleep_yields"] == true};
}

/// What helps to replay and to debug. Any of it may be missing.
void read_aids(Value schedule, SavedTrial& saved) {
  const auto thread_in = [](Value entry, std::size_t size, const char* what) {
    const std::int64_t thread =
        entry.items().size() == size ? int_of(entry.items()[0]).value_or(-1) : -1;
    if (thread < 0 || thread >= kMostLogicalThreads)
      throw Error(fmt::format("{} is not {}", brief(entry), what));
    return static_cast<int>(thread);
  };
  for (const Value rule : schedule["suppressions"].items())
    saved.suppressions.push_back(string_of(rule));
  for (const Value stint : schedule["outline"].items()) {
    const int thread = thread_in(stint, 2, "part of an outline");
    saved.outline.push_back({thread, string_of(stint.items()[1])});
  }
  if (const Value race = schedule["race"]; !race.is_null()) {
    const int thread = thread_in(race, 3, "the step of a race");
    saved.race = {thread, static_cast<std::uint32_t>(int_of(race.items()[1]).value_or(0)),
                  race.items()[2] == true};
  }
}

}  // namespace

Value with_trial(Value meta, const Definition& subject, const SavedTrial& saved) {
  const Trial& trial = saved.trial;
  const Value threads = array_of(trial.scenario.threads,
                                 [&](const Steps& steps) { return steps_value(subject, steps); });
  meta = with_member(meta, "scenario",
                     make_object({{"prefill", steps_value(subject, trial.scenario.prefill)},
                                  {"threads", threads}}));
  return with_member(
      meta, "schedule",
      make_object({{"version", kScheduleVersion},
                   {"choices", array_of(trial.schedule, choice_value)},
                   {"shared_stacks", trial.rules.sharing.stacks},
                   {"shared_thread_locals", trial.rules.sharing.thread_locals},
                   {"as_version_1", trial.rules.as_version_1},
                   {"as_version_2", trial.rules.as_version_2},
                   {"delay_for_timeout", trial.rules.timing.delay_for_timeout},
                   {"delay_for_sleep", trial.rules.timing.delay_for_sleep},
                   {"sleep_yields", trial.rules.timing.sleep_yields},
                   {"memory", name_of(trial.rules.consistency())},
                   {"races", kRacePolicyNames[static_cast<std::size_t>(trial.rules.races)]},
                   {"any_seq_cst_order", trial.rules.any_seq_cst_order},
                   {"pauses_at_joins", trial.rules.pauses_at_joins},
                   {"future_read", future_read_value(trial.rules.future_read)},
                   {"spinning_steps", trial.rules.fairness_delay.spinning_steps},
                   {"stalled_steps", trial.rules.fairness_delay.stalled_steps},
                   {"reuse_memory", trial.rules.reuse_memory},
                   {"test_claims", trial.rules.test_claims},
                   {"insists", trial.rules.insists},
                   {"weakened", changes_value(saved.weakened)},
                   {"suppressions", array_of(saved.suppressions,
                                             [](const std::string& rule) { return Value(rule); })},
                   {"outline", array_of(saved.outline,
                                        [](const Stint& stint) {
                                          return make_array({stint.thread, stint.steps});
                                        })},
                   {"race", saved.race ? make_array({saved.race->thread, saved.race->step,
                                                     saved.race->frees})
                                       : Value()},
                   {"found_after", saved.found_after},
                   {"fingerprint", saved.fingerprint}}));
}

SavedTrial trial_in(Value meta, const Definition& subject) {
  const Value schedule = meta["schedule"];
  if (const std::int64_t version = int_of(schedule["version"]).value_or(0);
      version < 1 || version > kScheduleVersion) {
    throw Error(fmt::format("this linpoint reads versions 1 to {}, not {}", kScheduleVersion,
                            brief(schedule["version"])));
  }
  Trial trial{{}, {}, {schedule["reuse_memory"] == true, schedule["test_claims"] != false}};
  trial.scenario.prefill = steps_in(subject, meta["scenario"]["prefill"]);
  for (const Value steps : meta["scenario"]["threads"].items())
    trial.scenario.threads.push_back(steps_in(subject, steps));
  const auto threads = static_cast<int>(trial.scenario.threads.size());
  if (threads > kMostLogicalThreads || threads != subject.allowed_threads(threads)) {
    throw Error(fmt::format("{} cannot have {} threads", subject.name, threads));
  }
  if (subject.is_program &&
      (trial.scenario.threads[0].size() != 1 || !trial.scenario.prefill.empty()))
    throw Error("a program's scenario is its one call");
  close(subject, trial.scenario);
  schedule["version"] == 1 ? read_version_1(schedule, trial) : read_version_2(schedule, trial);
  read_version_3(schedule, trial.rules);
  SavedTrial saved{std::move(trial), std::string(schedule["fingerprint"].as_string()),
                   static_cast<std::uint64_t>(std::clamp<std::int64_t>(
                       int_of(schedule["found_after"]).value_or(0), 0, INT32_MAX)),
                   changes_in(schedule["weakened"])};
  read_aids(schedule, saved);
  return saved;
}

SavedTrial trial_of(const HistoryData& history, const Definition& subject) {
  try {
    return trial_in(history.meta, subject);
  } catch (const Error& error) {
    throw Error(fmt::format("{}: in its saved schedule: {}", history.file, error.what()));
  }
}

}  // namespace linpoint::detail
